#!/bin/sh
# usage: editors.sh BFC
# Runs the settings in docs/editors.md on real diagnostics: in Vim, in Emacs, and VS Code's pattern in Node.
set -eu
manual=$PWD/docs/editors.md
PATH=$(cd "$(dirname "$1")" && pwd):$PATH
cd "$(mktemp -d)"
trap 'rm -rf "$PWD"' EXIT
example() { sed -n "/^\`\`\`$1/,/^\`\`\`$/{//!p}" "$manual" >"$2"; }
expect() { [ "$(cat found)" = "$2" ] || { echo "$1 found '$(cat found)'" >&2; exit 1; }; }

check() {
  printf '%s\n' '+' "$1" >'a b.bf'
  example vim settings.vim
  vim -Nes -u settings.vim 'a b.bf' -c 'silent make' -c 'let e = getqflist()' \
    -c 'call writefile(map(e, "join([bufname(v:val.bufnr), v:val.lnum, v:val.col, v:val.type])"), "found")' \
    -c 'qa!' >/dev/null 2>&1
  expect Vim "a b.bf 2 3 $(echo "$2" | cut -c1)"

  example elisp settings.el
  emacs --batch --eval '(package-initialize)' -l flycheck -l ./settings.el 'a b.bf' --eval '(progn
    (define-derived-mode brainfuck-mode prog-mode "BF") (brainfuck-mode) (flycheck-mode) (flycheck-buffer)
    (while (flycheck-running-p) (accept-process-output nil 0.1))
    (dolist (e flycheck-current-errors) (princ (format "%s %s %s\n"
      (flycheck-error-line e) (flycheck-error-column e) (flycheck-error-level e)))))' >found 2>/dev/null
  expect Emacs "2 3 $2"

  example json task.json
  node -e 'const { command, args, problemMatcher: { pattern } } = require("./task.json");
    const { stderr } = require("child_process").spawnSync(command, [args[0], "a b.bf"]);
    for (const line of String(stderr).split("\n")) {
      const found = new RegExp(pattern.regexp).exec(line);
      if (found) console.log(...["file", "line", "column", "severity"].map((key) => found[pattern[key]]));
    }' >found
  expect 'VS Code' "a b.bf 2 3 $2"
  echo "ok: $2"
}
check '  ]' error
check '  [.]' warning
