package yamlfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

var errTooManyItems = fmt.Errorf("has more than the limit of %d items", maxItems)

// version12 matches the directive of YAML 1.2, which the parser reads but accepts only under the name 1.1.
var version12 = regexp.MustCompile(`(?m)^(%YAML[ \t]+)1\.2\b`)

// parse returns the root of the one document in source, or nil if it has only comments.
func parse(source []byte) (*yaml.Node, error) {
	if len(bytes.TrimSpace(source)) == 0 {
		return nil, errors.New("is empty")
	}
	if countItems(source) > maxItems {
		return nil, errTooManyItems
	}
	if json.Valid(source) {
		source = jsonAsYAML(source)
	}
	source = version12.ReplaceAll(source, []byte("${1}1.1"))
	var root *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(source)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case err == io.EOF:
			return root, nil
		case err != nil:
			return nil, syntaxError(source, err)
		case len(document.Content) == 0 || isNull(document.Content[0]) && document.Content[0].Value == "":
		case root != nil:
			return nil, fmt.Errorf("line %d: a second document starts here; a file holds one", document.Line)
		default:
			root = document.Content[0]
		}
	}
}

// countItems estimates from punctuation how many nodes the parser would
// allocate, since it has no limit of its own.
func countItems(source []byte) (items int) {
	for _, mark := range []string{",", ":", "?", "[", "{", "- ", "-\t", "-\n"} {
		items += bytes.Count(source, []byte(mark))
	}
	return items
}

// jsonEscape matches the escapes that JSON has and YAML lacks, and the escaped
// backslash, which could be mistaken for the start of one.
var jsonEscape = regexp.MustCompile(`\\(\\|/|u[dD][89abAB]..\\u[dD]...)`)

// jsonAsYAML rewrites, line for line, what valid JSON may hold and YAML may not.
func jsonAsYAML(source []byte) []byte {
	source = bytes.ReplaceAll(source, []byte("\t"), []byte(" "))
	return jsonEscape.ReplaceAllFunc(source, func(escape []byte) []byte {
		var char string
		if json.Unmarshal(fmt.Appendf(nil, `"%s"`, escape), &char) != nil || char == `\` {
			return escape
		}
		return []byte(char)
	})
}

// slips are causes of syntax errors that the parser's messages leave obscure.
var slips = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile("^```"), "remove the Markdown code fence"},
	{regexp.MustCompile(`^\s*(//|/\*)`), "a comment starts with #"},
	{regexp.MustCompile(`^ *\t\s*[^\s"{}\[\]]`), "indent with spaces, not tabs"},
	{regexp.MustCompile(`^[^#"']*\x{a0}`), "replace the no-break space by a plain one"},
}

func syntaxError(source []byte, err error) error {
	number := 0
	for line := range bytes.Lines(source) {
		number++
		for _, slip := range slips {
			if slip.pattern.Match(line[:min(len(line), 200)]) {
				return fmt.Errorf("%s (on line %d, %s)", oneLine(err), number, slip.advice)
			}
		}
	}
	return errors.New(oneLine(err))
}

// oneLine returns the message of an error from package yaml without its prefix.
func oneLine(err error) string {
	message := strings.TrimPrefix(strings.TrimPrefix(err.Error(), "yaml: "), "unmarshal errors:")
	return strings.Join(strings.Fields(message), " ")
}

func isNull(node *yaml.Node) bool { return node.Tag == "!!null" }
