version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, usestdlibvars]
  settings:
    staticcheck:
      dot-import-whitelist: # as avo's own documentation has it
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
