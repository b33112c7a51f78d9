package datasets

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/datasets/column"
)

// sameSamples holds one LIBSVM file in the forms that programs write it in.
var sameSamples = map[string]string{
	"plain":    "1 1:0.5 3:-2\n-1 2:4\n0\n",
	"signs":    "+1 1:+.5 3:-2.\n-1 2:4E0\n0 \n",
	"comments": "# made by a program\n\n1 1:0.5 3:-2 # first\n-1 2:4#second\n  # none\n0",
	"Windows":  "\ufeff1 1:0.5 3:-2 \r\n-1 2:4 \r\n0 \r\n\x1a",
	"tabs":     " 1\t1:0.5\t3:-2\n-1  2:4\n0\n",
	"zeros":    "1 1:0.5 2:0 3:-2\n-1 1:0 2:4 3:0\n0 01:0.0\n",
	"queries":  "1 qid:7 1:0.5 3:-2\n-1 qid:7 2:4\n0 qid:8\n",
	"gzip":     gzipped("1 1:0.5 3:-2\n-1 2:4\n0\n"),
	"bzip2":    "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x93\x73\xf2\xcc\x00\x00\x05\xd8\x00\x00\x10\x40\x03\x7e\x10\x20\x00\x31\x00\xd3\x4d\x04\x34\x06\x9a\x61\xcd\x6e\xb5\x51\x00\x90\x1a\x79\x15\xe2\xee\x48\xa7\x0a\x12\x12\x6e\x7e\x59\x80",
}

func numbersOf(t *Table) (numbers []float64) {
	for i := range t.Rows {
		numbers = append(numbers, t.Row(i)...)
	}
	return numbers
}

func TestLIBSVMInEveryForm(t *testing.T) {
	for name, content := range sameSamples {
		table, err := readString(content, ReadOptions{Mixed: true, Sparse: true})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := fmt.Sprint(table.Columns, table.Values); got != "[f1 f2 f3 label] [0.5 0 -2 1 0 4 0 -1 0 0 0 0]" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestLIBSVMOptions(t *testing.T) {
	fit := ReadOptions{Columns: []string{"f1", "f2", "f3"}, Expected: make([]column.Kind, 3), Mixed: true, KeepGaps: true}
	for _, c := range []struct {
		content string
		opts    ReadOptions
		want    string
	}{
		{"2\n1 0:3 1:4", ReadOptions{}, "[f0 f1 label] [0 0 2 3 4 1] 0 []"},
		{"7 1:1 2:2 3:3\n", ReadOptions{Columns: []string{"f3", "F1"}, WithLast: true}, "[f3 f1 label] [3 1 7] 0 []"},
		{"7 1:1 2:nan\n", ReadOptions{Exclude: []string{"f2"}}, "[f1 label] [1 7] 0 []"},
		{"7 1:1\n8 1:inf\n9 1:-9\n", ReadOptions{DropIncomplete: true, Missing: []string{"-9"}}, "[f1 label] [1 7] 2 []"},
		{"7 1:5\n8\n", ReadOptions{Mixed: true, Categorical: []string{"f1"}}, "[f1 label] [1 7 0 8] 0 []"},
		{"0 1:1\n0 2:nan\n", fit, "[f1 f2 f3] [1 0 0 0 NaN 0] 0 []"},
		{"0\n", fit, "[f1 f2 f3] [0 0 0] 0 [each line has only one number"},
		{"# none\r\n+1 \r\n\r\n-2.5e3 # either", fit, "[f1 f2 f3] [0 0 0 0 0 0] 0 [each line has only one number"},
		{"0\n0 2:0\n", fit, "[f1 f2 f3] [0 0 0 0 0 0] 0 []"},
		{"0 2:30\n", fit, "[f1 f2 f3] [0 30 0] 0 []"},
		{"f3,f2,f1\n1,2,3\n", fit, "[f1 f2 f3] [3 2 1] 0 []"},
		{"0 1:1 5:1\n", fit, "[f1 f2 f3] [1 0 0] 0 [the file has indices up to 5"},
		{"0 0:1 2:1\n", fit, "[f1 f2 f3] [0 1 0] 0 [the file has the index 0"},
	} {
		table, err := readString(c.content, c.opts)
		if err != nil {
			t.Errorf("%q: %v", c.content, err)
		} else if got := fmt.Sprint(table.Columns, table.Values, table.Dropped, table.Notes); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
}

func TestLoneNumbersForAFitOfOneFeature(t *testing.T) {
	fit := ReadOptions{Columns: []string{"f1"}, Expected: make([]column.Kind, 1), Mixed: true, KeepGaps: true}
	if _, err := readString("5\n7\n", fit); !strings.Contains(fmt.Sprint(err), "write f1 on a line above") {
		t.Errorf("got %v", err)
	}
	for content, want := range map[string][]float64{"f1\n5\n7\n": {5, 7}, "# F1\n5\n7\n": {5, 7}, "5 1:0\n7\n": {0, 0}} {
		if table, err := readString(content, fit); err != nil || !slices.Equal(table.Values, want) {
			t.Errorf("%q: got %v, %v", content, table, err)
		}
	}
}

func TestLIBSVMRefusals(t *testing.T) {
	for line, want := range map[string]string{
		"1 2:1 2:1": "must rise", "1 3:1 2:1": "must rise", "1,2 1:1": "several labels", "1:1 2:1": "begins with a label", "cat 1:1": "not a number",
		"1 1:": "not a number", "1 1:0,5": "not a number", "1 1:1_0": "not a number", "1 -1:1": "no pair", "1 1:1 5": "no pair", "1 1:1 qid:2": "no pair",
		"1 99999999999999999999:1": "past the limit", "1 1:nan": `column "f1"`, "1e999 1:1": `column "label"`,
	} {
		if _, err := readString("1 1:0.5\n\n"+line, ReadOptions{}); !strings.Contains(fmt.Sprint(err), want) || !strings.HasPrefix(fmt.Sprint(err), "line 3") {
			t.Errorf("%q: got %v, want %s", line, err, want)
		}
	}
	if _, err := readString("1 1:1\n1 1:nan", ReadOptions{}); !errors.Is(err, ErrIncomplete) {
		t.Errorf("a gap: got %v", err)
	}
	if _, err := readString(sameSamples["bzip2"][:30], ReadOptions{}); !strings.Contains(fmt.Sprint(err), "bzip2 data is cut short") {
		t.Errorf("cut short: got %v", err)
	}
	checkRefusals(t, nil, []payoffCase{{sameSamples["plain"], detect, "LIBSVM"}})
}

func TestLIBSVMStaysSparse(t *testing.T) {
	const rows, features = 300, 200
	rng, want := rand.New(rand.NewPCG(1, 2)), make([]float64, rows*(features+1))
	var file strings.Builder
	for row := range slices.Chunk(want, features+1) {
		row[features] = rng.NormFloat64()
		fmt.Fprint(&file, "\n", row[features])
		for j := rng.IntN(40); j < features; j += 1 + rng.IntN(40) {
			row[j] = rng.NormFloat64() * math.Pow(10, float64(rng.IntN(40)-20))
			fmt.Fprint(&file, " ", j+1, ":", row[j])
		}
	}
	for _, sparse := range []bool{false, true} {
		table, err := readString(file.String(), ReadOptions{Sparse: sparse})
		if err != nil || (table.Sparse != nil) != sparse || (table.Values == nil) != sparse || !slices.Equal(numbersOf(table), want) {
			t.Errorf("with Sparse %v, the numbers or their storage are wrong: %v", sparse, err)
		}
	}
}

func FuzzLIBSVM(f *testing.F) {
	for _, content := range sameSamples {
		f.Add(content + "\n3 40:1\n")
	}
	f.Fuzz(func(t *testing.T, content string) {
		content = "1 1:0.5\n" + content
		sparse, err := readString(content, ReadOptions{Sparse: true})
		if err != nil {
			if strings.ContainsAny(err.Error(), "\r\n") {
				t.Fatalf("error of several lines: %q", err)
			}
			return
		} else if sparse.Rows*sparse.Width() > 1e5 {
			return
		}
		written, err := readString(content, ReadOptions{})
		if err != nil || !slices.Equal(numbersOf(sparse), written.Values) || slices.ContainsFunc(written.Values, func(x float64) bool { return 0*x != 0 }) {
			t.Fatalf("%v as sparse, and %v with its zeros: %v", sparse, written, err)
		}
	})
}
