# Installing bfc, and making a source archive and a Debian package of it.
.PHONY: install uninstall dist deb

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
ROOT = $(DESTDIR)$(PREFIX)
LIBS = $(DESTDIR)$(LIBDIR)

# What `bfc --generate` makes, and where it goes.
GENERATED := man:share/man/man1/bfc.1 bash:share/bash-completion/completions/bfc \
             zsh:share/zsh/site-functions/_bfc fish:share/fish/vendor_completions.d/bfc.fish

install: all
	install -d "$(ROOT)/bin" "$(ROOT)/include" "$(LIBS)/pkgconfig"
	install -m 755 $(BUILD)/bfc "$(ROOT)/bin"
	install -m 644 include/bfc.h "$(ROOT)/include"
	install -m 644 $(BUILD)/libbfc.a $(BUILD)/libbfc.so.$(VERSION) "$(LIBS)"
	ln -sf libbfc.so.$(VERSION) "$(LIBS)/$(SONAME)"
	ln -sf $(SONAME) "$(LIBS)/libbfc.so"
	umask 022 && printf '%s\n' 'includedir=$(PREFIX)/include' 'libdir=$(LIBDIR)' '' 'Name: bfc' \
	  'Description: Optimizing Brainfuck compiler and virtual machine' 'Version: $(VERSION)' \
	  'Cflags: -I"$${includedir}"' 'Libs: -L"$${libdir}" -lbfc' >"$(LIBS)/pkgconfig/bfc.pc"
	umask 022 && for each in $(GENERATED); do file="$(ROOT)/$${each#*:}"; \
	  install -d "$${file%/*}" && $(BUILD)/bfc --generate="$${each%:*}" >"$$file" || exit; done
	-[ -n "$(DESTDIR)" ] || [ "$$(id -u)" != 0 ] || ldconfig

uninstall:
	rm -f "$(ROOT)/bin/bfc" "$(ROOT)/include/bfc.h"
	for file in libbfc.a libbfc.so $(SONAME) libbfc.so.$(VERSION) pkgconfig/bfc.pc; do \
	  rm -f "$(LIBS)/$$file"; done
	for each in $(GENERATED); do rm -f "$(ROOT)/$${each#*:}"; done

dist:
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/bfc-$(VERSION).tar.gz --transform 's|^|bfc-$(VERSION)/|' --owner=0 --group=0 \
	  --exclude=node_modules --exclude=dist --exclude=__pycache__ --exclude=.mypy_cache \
	  Makefile README.md LICENSE .ci .clang-format .clang-tidy .flake8 .prettierrc include src tests bench programs docs web

DEB = $(abspath $(BUILD))/deb
deb: all
	rm -rf "$(DEB)"
	$(MAKE) install PREFIX=/usr LIBDIR=/usr/lib DESTDIR="$(DEB)"
	strip --strip-unneeded "$(DEB)/usr/bin/bfc" "$(DEB)/usr/lib/libbfc.so.$(VERSION)"
	gzip -9n "$(DEB)/usr/share/man/man1/bfc.1"
	mv "$(DEB)/usr/share/zsh/site-functions" "$(DEB)/usr/share/zsh/vendor-completions"
	install -D -m 644 LICENSE "$(DEB)/usr/share/doc/bfc/copyright"
	install -D -m 644 -t "$(DEB)/usr/share/doc/bfc/examples" programs/*.bf
	install -d "$(DEB)/DEBIAN"
	echo 'activate-noawait ldconfig' >"$(DEB)/DEBIAN/triggers"
	printf '%s\n' 'Package: bfc' 'Version: $(VERSION)' "Architecture: $$(dpkg --print-architecture)" \
	  'Section: devel' 'Priority: optional' 'Maintainer: The bfc developers' \
	  "Depends: libc6 (>= $$(getconf GNU_LIBC_VERSION | cut -d' ' -f2))$(if $(filter -l%,$(JANSSON)),$(COMMA) libjansson4)" \
	  'Recommends: libedit2' 'Description: optimizing Brainfuck compiler and virtual machine' \
	  >"$(DEB)/DEBIAN/control"
	dpkg-deb --root-owner-group --build "$(DEB)" $(BUILD)
