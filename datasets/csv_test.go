package datasets

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/saddle/saddle/datasets/internal/source"

	"github.com/saddle/saddle/datasets/internal/tabular"
)

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return packed.String()
}

// trials returns how many of a property test's trials to run: all under SADDLE_LONG, and otherwise the first third.
func trials(all int) int {
	if os.Getenv("SADDLE_LONG") != "" {
		return all
	}
	return all / 3
}

func readString(content string, opts ReadOptions) (*Table, error) {
	table, err := source.Tables(tabular.Options(opts)).From(strings.NewReader(content))
	return (*Table)(table), err
}

// sameTable holds one table in the forms that people save it in.
var sameTable = map[string]string{
	"plain":              "x,y\n1.5,-2\n1234,4\n",
	"gzip":               gzipped("x,y\n1.5,-2\n1234,4\n"),
	"Windows":            "\ufeffx,y\r\n1.5,-2\r\n1234,4\r\n\x1a",
	"doubled returns":    "x,y\r\r\n1.5,-2\r\r\n1234,4",
	"tabs":               "x\ty\n1.5\t-2\n1234\t4\n",
	"bars":               "x|y\n1.5|-2\n1234|4\n",
	"aligned":            "   x   y\n 1.5  -2 \n1234\t4\n",
	"decimal comma":      "x;y\n1,5;-2\n1.234;4\n",
	"quoted comma":       "x,y\n\"1,5\",-2\n1234,4\n",
	"thousands":          "x,y\n1.5,-2\n\"1,234\",4\n",
	"thin space":         "x;y\n1,5;−2\n1\u202f234,0;４\n",
	"apostrophe":         "x;y\n1.5;-2\n1'234;+4\n",
	"exponents":          "x,y\n.15E1,-2.\n1.234e+03,4\n",
	"padded quotes":      " \"x\" , \"y\" \n \"1.5\" ,\t-2\n1234 , \" 4\"\n",
	"empty rows":         "\nx,y\n\n1.5,-2\n  \n,\n1234,4\n,\n",
	"trailing separator": "x,y,\n1.5,-2,\n1234,4\n",
	"title":              "Results, 2 runs, final\n\nx,y\n1.5,-2\n1234,4\n",
	"padded title":       "Results;\nx;y\n1,5;-2\n1234;4\n",
	"metadata":           "Source,lab\nRows,2\n\nx,y\n1.5,-2\n1234,4\n",
	"group names":        "both,both\nx,y\n1.5,-2\n1234,4\n",
	"units":              "x,y\nkg,kg\n1.5,-2\n1234,4\n",
	"sep line":           "sep=:\nx:y\n1.5:-2\n1234:4\n",
	"fence":              "```csv\nx,y\n1.5,-2\n1234,4\n```\n",
	"pandas":             ",x,y\n0,1.5,-2\n1,1234,4\n",
	"pandas twice":       "Unnamed: 0,x,y\n0,1.5,-2\n1,1234,4\n",
	"R write.csv":        "\"\",\"x\",\"y\"\n\"a\",1.5,-2\n\"b\",1234,4\n",
	"R write.table":      "\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 1234 4\n",
	"NumPy savetxt":      "# made in 2024\n# x y\n1.5e+00 -2.0e+00\n1.234e+03 4.0e+00\n",
	"NumPy with commas":  "# x,y\n1.5,-2\n1234,4\n",
}

func TestFormsOfOneTable(t *testing.T) {
	for name, content := range sameTable {
		table, err := readString(content, ReadOptions{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := summary(table); got != "[x y] [1.5 -2 1234 4]" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func summary(table *Table) string {
	s := fmt.Sprint(table.Columns, " ", table.Values)
	if table.Dropped > 0 {
		s += fmt.Sprintf(" dropped %d", table.Dropped)
	}
	return s
}

func only(columns ...string) ReadOptions { return ReadOptions{Columns: columns} }

var readings = []struct {
	content    string
	opts       ReadOptions
	want, note string
}{
	{"7", ReadOptions{}, "[c1] [7]", "no header"},
	{"1\n-2.5\n3\n", ReadOptions{}, "[c1] [1 -2.5 3]", "no header"},
	{"1,2,3\n", ReadOptions{}, "[c1 c2 c3] [1 2 3]", "no header"},
	{"0,1\n1,0\n", ReadOptions{}, "[c1 c2] [0 1 1 0]", "no header"},
	{"1,234\n5,678\n", ReadOptions{}, "[c1 c2] [1 234 5 678]", "no header"},
	{"1 234\n5 678\n", ReadOptions{}, "[c1 c2] [1 234 5 678]", "no header"},
	{"1,5;2,5\n", ReadOptions{}, "[c1 c2] [1.5 2.5]", "no header"},
	{"1,234,567\t2,345,678\n", ReadOptions{}, "[c1 c2] [1.234567e+06 2.345678e+06]", "no header"},
	{"Payoffs\n1,2,3\n2,5,6\n", ReadOptions{}, "[c1 c2 c3] [1 2 3 2 5 6]", `line 1 skipped, as no part of the table: "Payoffs"`},
	{"1,2,\n3,4,\n", ReadOptions{}, "[c1 c2] [1 2 3 4]", "after column 2"},
	{"Air flow\n1\n\n2\n", ReadOptions{}, "[Air flow] [1 2]", "empty rows"},
	{"x\n1 234\n5 678\n", ReadOptions{}, "[x] [1234 5678]", ""},
	{"x\n1,5\n2\n", ReadOptions{Decimal: "comma"}, "[x] [1.5 2]", ""},
	{"1,5\n2,5\n", ReadOptions{Decimal: "comma"}, "[c1] [1.5 2.5]", "no header"},
	{"x\n1,234\n2,345\n", ReadOptions{Decimal: "point"}, "[x] [1234 2345]", ""},
	{"Payoffs\n1,5\n2,5\n", ReadOptions{Decimal: "point"}, "[c1 c2] [1 5 2 5]", "line 1 skipped"},
	{"x,address\n1,Flat 12345 West\n", only("x"), "[x] [1]", ""},
	{"Mass, kg;Size, m\n1,5;2,5\n", ReadOptions{}, "[Mass, kg Size, m] [1.5 2.5]", ""},
	{"name,x\nBo,NA\nCy,\nAl,3\n", ReadOptions{Columns: []string{"x"}, DropIncomplete: true}, "[x] [3] dropped 2", ""},
	{"x,y\n1,5\n", ReadOptions{Decimal: "point"}, "[x y] [1 5]", ""},
	{"x;y\n1.234;2\n", ReadOptions{Decimal: "comma"}, "[x y] [1234 2]", ""},
	{"x;y\n1,234;2\n0,5;3\n", ReadOptions{}, "[x y] [1.234 2 0.5 3]", ""},
	{"x\ty\n1.234\t2\n", ReadOptions{}, "[x y] [1.234 2]", "decimal point"},
	{",0,1\n0,5,6\n1,7,8\n", ReadOptions{}, "[0 1] [5 6 7 8]", "index"},
	{",x\n0,5\n1,7\n", ReadOptions{}, "[x] [5 7]", "index"},
	{"x,,z\n1,2,3\n", ReadOptions{}, "[x c2 z] [1 2 3]", ""},
	{"x,2020\n1,2\n", ReadOptions{Header: "yes"}, "[x 2020] [1 2]", ""},
	{"x,y\nkg,m\n1,2\n", ReadOptions{Header: "yes"}, "[x y] [1 2]", "line 2 skipped"},
	{"Payoffs, March\n1,2,3\n", ReadOptions{Header: "no"}, "[c1 c2 c3] [1 2 3]", "line 1 skipped"},
	{"\"a \"\"b\"\"\",\"c\nd\"\n1,2\n", ReadOptions{}, `[a "b" c d] [1 2]`, ""},
	{"caf\xe9,y\n1,2\n", only("CAFE\u0301"), "[café] [1]", "Windows-1252"},
	{"\xe2\xe5\xf1,y\n1,2\n", ReadOptions{Encoding: "cp1251"}, "[вес y] [1 2]", ""},
	{"Id,X,note,Y\nab,1,\"p;q,\nr\",2\ncd,3,5\" nail,4\n", only("y", "x"), "[Y X] [2 1 4 3]", ""},
	{"x,y,z\n1,2,3\n", ReadOptions{Columns: []string{"y"}, WithLast: true}, "[y z] [2 3]", ""},
	{"x,y,z\n1,2,3\n", ReadOptions{Columns: []string{"z", "x"}, WithLast: true}, "[z x] [3 1]", ""},
	{"x,y\nNA,NA\n1,\n2,3\n4\n5,6,7\n-inf,8\n9,10\n", ReadOptions{DropIncomplete: true}, "[x y] [2 3 9 10] dropped 5", ""},
}

func TestReadings(t *testing.T) {
	for _, test := range readings {
		table, err := readString(test.content, test.opts)
		if err != nil {
			t.Errorf("%q: %v", test.content, err)
			continue
		}
		notes := strings.Join(table.Notes, "\n")
		if got := summary(table); got != test.want || !strings.Contains(notes, test.note) || test.note == "" && notes != "" {
			t.Errorf("%q: got %s with notes %q, want %s with %q", test.content, got, notes, test.want, test.note)
		}
	}
}

var refusals = []struct {
	content string
	opts    ReadOptions
	is      error
	want    string
}{
	{"", ReadOptions{}, nil, "no rows"},
	{"x,y\n", ReadOptions{}, nil, "no rows"},
	{"x,y\n1,\n", ReadOptions{DropIncomplete: true}, nil, "no complete rows"},
	{"x,y\n1,2\n\n3,NaN\n", ReadOptions{}, ErrIncomplete, `line 4, column "y": incomplete row: the value is "NaN"`},
	{"inf\n1\n", ReadOptions{}, ErrIncomplete, "line 1"},
	{",2\n3,4\n", ReadOptions{}, ErrIncomplete, `line 1, column "c1"`},
	{"x,y\n1,2\n3\n", ReadOptions{}, ErrIncomplete, "line 3"},
	{"x,y\n1,5,2\n3,5,4\n", ReadOptions{}, ErrIncomplete, "the header on line 1 calls for 2 cells"},
	{"1\n2,3,4\n5,6,7\n", ReadOptions{}, ErrIncomplete, "line 1"},
	{"day,y\n2024-01-05,2\n", ReadOptions{}, ErrNotNumeric, `line 2, column "day": "2024-01-05" is not a number`},
	{"x;y\n05.01.2024;2\n", ReadOptions{}, ErrNotNumeric, "05.01.2024"},
	{"x,y\nabout 1,2\n3,4\n", ReadOptions{}, ErrNotNumeric, "line 2"},
	{"x,y\n1,2\n,red\n", ReadOptions{DropIncomplete: true}, ErrNotNumeric, "red"},
	{"x,y\n1,0x1p2\n", ReadOptions{}, ErrNotNumeric, "0x1p2"},
	{"x,y\n1,1_0\n", ReadOptions{}, ErrNotNumeric, "1_0"},
	{"x,y\n1,1e999\n", ReadOptions{}, ErrNotNumeric, "1e999"},
	{"x,y\n1,10²\n", ReadOptions{}, ErrNotNumeric, "10²"},
	{"x,y\na,b\n", ReadOptions{}, ErrNotNumeric, "line 2"},
	{"x,y\n1,2\n", ReadOptions{Header: "no"}, ErrNotNumeric, "line 1"},
	{"x;y\n1.234;2\n", ReadOptions{}, ErrDecimal, `"1.234" may be 1.234 or 1234`},
	{"x,y\n\"1,234\",2\n", ReadOptions{}, ErrDecimal, `"1,234" may be 1234 or 1.234`},
	{"x;y\n1,5;2\n2.5;3\n", ReadOptions{}, ErrDecimal, `line 3, column "x"`},
	{"x\n1,5\n2,5\n", ReadOptions{}, ErrDecimal, "may name one column"},
	{"x;y\n1;2\n33333\n", ReadOptions{}, ErrIncomplete, "line 3"},
	{"name,x\nBo,\nAl,3\n", only("x"), ErrIncomplete, "line 2"},
	{"name,x\nBo,due\nCy,due\nAl,3\n", ReadOptions{Columns: []string{"x"}, Header: "yes"}, ErrNotNumeric, "line 3"},
	{"1,5\n2\n3\n", ReadOptions{}, ErrDecimal, "line 1"},
	{"x,2020\n1,2\n", ReadOptions{}, ErrHeader, "line 1"},
	{"(2)\n3\n", ReadOptions{}, ErrHeader, "line 1"},
	{"x,y\nkg,m\n1,2\n", ReadOptions{}, ErrHeader, "line 1"},
	{"0,1\n" + strings.Repeat("0.5,0.25\n", 10), ReadOptions{}, ErrHeader, "column numbers"},
	{"2019,2020\n1,2\n", only("2020"), ErrHeader, "unknown column"},
	{"\xe2\xe5\xf1,y\n1,2\n", only("вес"), ErrEncoding, "unknown column"},
	{"x\n1\n", ReadOptions{Encoding: "klingon"}, ErrEncoding, "klingon"},
	{"width,y\n1,2\n", only("widht"), nil, `did you mean "width"?`},
	{"x,y\n1,2\n", only("x", "X"), nil, "chosen twice"},
	{"x,x\n1,2\n", ReadOptions{}, nil, "more than one column"},
	{"x,y\n1,2\n3,\"4\n5,6\n", ReadOptions{}, nil, "line 3: a quote is never closed"},
	{"x,y\n0,z\n1,\"a\n2,\"b\n", only("x"), nil, "stray quote"},
	{gzipped("x,y\n1,2\n")[:25], ReadOptions{}, nil, "cut short"},
	{"PK\x03\x04", ReadOptions{}, nil, ".xlsx"},
}

func TestRefusals(t *testing.T) {
	for _, test := range refusals {
		table, err := readString(test.content, test.opts)
		if err == nil {
			t.Errorf("%q: read as %s", test.content, summary(table))
		} else if test.is != nil && !errors.Is(err, test.is) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q: got %q, want %q wrapping %v", test.content, err, test.want, test.is)
		}
	}
}

func TestTextLimits(t *testing.T) {
	for _, content := range []string{strings.Repeat("1", tabular.MaxLineBytes+1), strings.Repeat("1,", tabular.MaxColumns+2)} {
		if _, err := readString(content, ReadOptions{}); err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%.10s...: got %v", content, err)
		}
	}
}

// writeRandomCSV writes full-precision floats and returns the path and the values.
func writeRandomCSV(tb testing.TB, rows, columns int) (string, []float64) {
	path := filepath.Join(tb.TempDir(), "random.csv")
	file, err := os.Create(path)
	if err != nil {
		tb.Fatal(err)
	}
	w, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = random.NormFloat64()
		end := byte(',')
		if (i+1)%columns == 0 {
			end = '\n'
		}
		_, _ = w.Write(append(strconv.AppendFloat(w.AvailableBuffer(), values[i], 'g', -1, 64), end))
	}
	if err := errors.Join(w.Flush(), file.Close()); err != nil {
		tb.Fatal(err)
	}
	return path, values
}

func TestLongAndWideFilesAreExact(t *testing.T) {
	for _, shape := range [][2]int{{5000, 7}, {6, 20_000}} {
		path, want := writeRandomCSV(t, shape[0], shape[1])
		table, err := ReadTable(path, ReadOptions{})
		if err != nil || table.Rows != shape[0] || !slices.Equal(table.Values, want) {
			t.Errorf("%v: wrong values, or error %v", shape, err)
		}
	}
}

// BenchmarkReadTable reports all that a read allocates, which bounds its peak
// heap, as a multiple of the size of the values.
func BenchmarkReadTable(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprintf("%dx21", rows), func(b *testing.B) {
			path, _ := writeRandomCSV(b, rows, 21)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for b.Loop() {
				if _, err := ReadTable(path, ReadOptions{}); err != nil {
					b.Fatal(err)
				}
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N*rows*21*8), "heap/values")
		})
	}
}

func FuzzCSV(f *testing.F) {
	for _, content := range sameTable {
		f.Add(content, uint8(0))
	}
	for i, test := range readings {
		f.Add(test.content, uint8(i))
	}
	for i, test := range refusals {
		f.Add(test.content, uint8(i))
	}
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		checkAnyInput(t, content, ReadOptions{
			Decimal:        []string{"", "point", "comma"}[choice%3],
			Header:         []string{"", "yes", "no"}[choice/3%3],
			DropIncomplete: choice/9%2 == 1,
			Mixed:          choice/18%3 == 1,
			Matrix:         choice/18%3 == 2,
			Missing:        [][]string{nil, {"1", "x"}}[choice/54%2],
			UsualDecimal:   []string{"", "comma", "point"}[choice/108],
		})
	})
}

// checkAnyInput asserts what holds for every file: a sound table or a one-line error.
func checkAnyInput(t *testing.T, content string, opts ReadOptions) {
	table, err := readString(content, opts)
	if err != nil {
		if strings.ContainsAny(err.Error(), "\r\n") {
			t.Fatalf("error of several lines: %q", err)
		}
		return
	}
	if len(table.Values) == 0 || len(table.Values) != table.Rows*len(table.Columns) || slices.ContainsFunc(table.Values, func(x float64) bool { return 0*x != 0 }) {
		t.Fatalf("unsound table %+v", table)
	}
}
