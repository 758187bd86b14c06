# Installing bfc, and making a source archive and a Debian package of it.
.PHONY: install uninstall dist deb

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
ROOT = $(DESTDIR)$(PREFIX)
LIBS = $(DESTDIR)$(LIBDIR)
MANUAL = $(ROOT)/share/doc/bfc

# What `bfc --generate` makes, and where it goes.
GENERATED := man:share/man/man1/bfc.1 bash:share/bash-completion/completions/bfc \
             zsh:share/zsh/site-functions/_bfc fish:share/fish/vendor_completions.d/bfc.fish

install: all
	install -d "$(ROOT)/bin" "$(ROOT)/include" "$(LIBS)/pkgconfig" "$(MANUAL)/docs" "$(MANUAL)/examples"
	install -m 644 examples/*.py "$(MANUAL)/examples"
	install -m 644 README.md "$(MANUAL)"
	install -m 644 docs/* "$(MANUAL)/docs"
	install -m 755 $(BUILD)/bfc "$(ROOT)/bin"
	install -m 644 include/bfc.h "$(ROOT)/include"
	install -m 644 $(BUILD)/libbfc.a $(BUILD)/$(SHARED_FILE) "$(LIBS)"
	ln -sf $(SHARED_FILE) "$(LIBS)/$(SONAME)"
	ln -sf $(SONAME) "$(LIBS)/$(SHARED)"
	umask 022 && printf '%s\n' 'includedir=$(PREFIX)/include' 'libdir=$(LIBDIR)' '' 'Name: bfc' \
	  'Description: Optimizing Brainfuck compiler and virtual machine' 'Version: $(VERSION)' \
	  'Cflags: -I"$${includedir}"' 'Libs: -L"$${libdir}" -lbfc' >"$(LIBS)/pkgconfig/bfc.pc"
	umask 022 && for each in $(GENERATED); do file="$(ROOT)/$${each#*:}"; \
	  install -d "$${file%/*}" && $(BUILD)/bfc --generate="$${each%:*}" >"$$file" || exit; done
	-[ -n "$(DESTDIR)" ] || [ "$$(id -u)" != 0 ] || [ $(SYSTEM) = Darwin ] || ldconfig

uninstall:
	rm -f "$(ROOT)/bin/bfc" "$(ROOT)/include/bfc.h"
	for file in README.md docs/* examples/*.py; do rm -f "$(MANUAL)/$$file"; done
	for file in libbfc.a $(SHARED) $(SONAME) $(SHARED_FILE) pkgconfig/bfc.pc; do \
	  rm -f "$(LIBS)/$$file"; done
	for each in $(GENERATED); do rm -f "$(ROOT)/$${each#*:}"; done

dist:
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/bfc-$(VERSION).tar.gz --transform 's|^|bfc-$(VERSION)/|' --owner=0 --group=0 \
	  --exclude=node_modules --exclude=dist --exclude=__pycache__ --exclude=.mypy_cache \
	  Makefile README.md LICENSE .ci .clang-format .clang-tidy .flake8 .prettierrc include src packaging tests bench examples programs docs web

DEB_MAINTAINER ?= The bfc developers <bfc-developers@bfc.invalid>
DEB_BUILD = $(abspath $(BUILD))/debian
deb:
	rm -rf "$(DEB_BUILD)/root"
	$(MAKE) install BUILD=$(BUILD)/debian PREFIX=/usr LIBDIR=/usr/lib/$$($(CC) -print-multiarch) DESTDIR="$(DEB_BUILD)/root" \
	  LINK_MODE=-pie LDFLAGS='$(LDFLAGS) -Wl,-z,relro,-z,now' CPPFLAGS='$(CPPFLAGS) -D_FORTIFY_SOURCE=2'
	packaging/deb "$(DEB_BUILD)/root" $(VERSION) "$(DEB_MAINTAINER)" $(BUILD)
