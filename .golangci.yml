version: "2"
linters:
  default: standard
  enable: [errorlint, unconvert, usestdlibvars]
  settings:
    errorlint:
      comparison: false # readers tell a bare io.EOF from a wrapped one on purpose
    staticcheck:
      dot-import-whitelist: # as avo's own documentation has it
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
