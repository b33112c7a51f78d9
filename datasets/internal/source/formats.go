package source

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"sync"

	"github.com/saddle/saddle/datasets/internal/array"
	"github.com/saddle/saddle/internal/text"
)

// This file recognises the formats that are no delimited text. Parts of many would pass for one, and give an answer to another problem.

// A format is known by how its files begin.
type format struct {
	name, advice string
	begins       func(head []byte) bool
}

func (f *format) refusal() error { return fmt.Errorf("is %s, not a table; %s", f.name, f.advice) }

const (
	forGames   = "it can only be the payoff of a game"
	asCSV      = "save its data as CSV"
	asArray    = "save the matrix as CSV or .npy"
	asSparse   = "for a game, save it in the Matrix Market format"
	asStrategy = "for a game, have Gambit save its strategic form as .nfg"
	asAffine   = "write a linear program as the problem file of an affine model"
)

var (
	numberArray   = &format{name: "a NumPy or IDX array"} // which every reader takes
	matrixMarket  = &format{"a Matrix Market file", forGames, matches(`(?i)^(\s*%.*\n)*?\s*\S*%+ ?MatrixMarket\b`)}
	strategicForm = &format{"a Gambit .nfg game", forGames, matches(`^\s*NFG\s+\d+\s+[A-Z]\s`)}
	svmLight      = &format{"a LIBSVM file", "it holds samples, and cannot be the payoff of a game", isLIBSVM}
)

var textFormats = []*format{
	matrixMarket,
	strategicForm,
	{"a Gambit .efg game in extensive form", asStrategy, matches(`^\s*EFG\s+\d+\s+[A-Z]\s`)},
	{"a Gambit action graph game", asStrategy, matches(`^\s*#B?AGG[ \t]*\n`)},
	{"a Harwell-Boeing or Rutherford-Boeing matrix", asSparse, matches(`(?i)^.*\n( +\d+){4,5} *\n[rcpiq][suhzr][ae]( +\d+){3,4} *\n *\(`)},
	{"a sparse matrix of Octave's", asSparse, matches(`^([#%].*\n)*[#%] type: sparse `)},
	{"a linear program in the MPS format", asAffine, matches(`^(\*.*\n|\s)*(NAME\b.*\n)?(\*.*\n|\s|OBJ(SENSE|NAME)\s+\S+)*ROWS\s*\n(\*.*\n|\s)*[NLGE]\s`)},
	{"a linear program in the LP format", asAffine, matches(`(?i)^(\\.*\n|\s)*(min|max)(imi[sz]e|imum)?\s(?s:.*)\n\s*(subject to|such that|st|s\.t\.):?\s(?s:.*)[<>=]`)},
	{"a linear program in the LP format", asAffine, matches(`(?i)^(/\*(?s:.*?)\*/|//.*\n|\s)*(min|max)(imi[sz]e)?:[^;,]*;[^;]*[<>=]`)},
	{"an ARFF file", asCSV, matches(`(?i)^(%.*\n|\s)*@relation\s`)},
	svmLight,
	{"a DIMACS problem", asSparse, matches(`^(c\b.*\n|\s)*p +(edges?|col|sp|max|min|asn|w?cnf) +\d+ +\d+`)},
	{"a Pajek network", asSparse, matches(`(?i)^(%.*\n|\*network.*\n|\s)*\*vertices +\d`)},
	{"a KONECT network", asSparse, matches(`^% (sym|asym|bip) \w+ *\n`)},
	{"XML or HTML", asCSV, matches(`(?i)^\s*<(\?xml|!doctype|html|table|gambit:)`)},
	{"JSON", "a problem file needs a name that ends in .json, and other data must be saved as CSV", matches(`^\s*(\[\s*)?\{\s*"[^"\n]*"\s*:|^\s*\[\s*\[\s*[-\d]`)},
}

var binaryFormats = []*format{
	{"a MATLAB .mat file", asArray, hasAt(0, "MATLAB 5.0 MAT-file", "MATLAB 7.3 MAT-file")},
	{"a data file of R's", asCSV, hasAt(0, "RDX2\nX\n", "RDX3\nX\n", "X\n\x00\x00\x00")},
	{"an Arrow or Feather file", "save it as Parquet or CSV", hasAt(0, "ARROW1\x00", "FEA1\x00")},
	{"a Python pickle", asCSV, hasAt(0, "\x80\x04\x95", "\x80\x05\x95")},
	{"an SQLite database", asCSV, hasAt(0, "SQLite format 3\x00")},
	{"a Stata file", asCSV, hasAt(0, "<stata_dta>")},
	{"an SPSS file", asCSV, hasAt(0, "$FL2@(#)", "$FL3@(#)")},
	{"a NetCDF file", asArray, hasAt(0, "CDF\x01", "CDF\x02", "CDF\x05")},
	{"a tar archive", "unpack it first", hasAt(257, "ustar\x00", "ustar  \x00")},
}

// recognise returns the format of r, or nil if it may be delimited text. It consumes nothing.
func recognise(r *bufio.Reader, encoding string) *format {
	if array.Is(r) {
		return numberArray
	}
	raw, _ := r.Peek(r.Size()) // an error comes again when r is read
	for _, f := range binaryFormats {
		if f.begins(raw) {
			return f
		}
	}
	head := decodedHead(r, encoding)
	for _, f := range textFormats {
		if f.begins(head) {
			return f
		}
	}
	return nil
}

// decodedHead returns the text with which r begins, or nil if it is no text. It consumes nothing.
func decodedHead(r *bufio.Reader, encoding string) []byte {
	raw, _ := r.Peek(r.Size()) // an error comes again when r is read
	decoded, err := text.NewReader(bufio.NewReader(bytes.NewReader(raw)), encoding)
	if err != nil {
		return nil
	}
	head, _ := io.ReadAll(decoded)
	return head
}

// matches compiles its pattern when it is first needed, since many runs read no file.
func matches(pattern string) func([]byte) bool {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
	return func(head []byte) bool { return compiled().Match(head) }
}

func hasAt(offset int, magics ...string) func([]byte) bool {
	return func(head []byte) bool {
		for _, magic := range magics {
			if bytes.HasPrefix(head[min(offset, len(head)):], []byte(magic)) {
				return true
			}
		}
		return false
	}
}
