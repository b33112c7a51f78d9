package yamlfile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

type block struct {
	Size int
	Prox string
}

type config struct {
	Opt    string
	Eta    float64
	Epochs int
	Range  []float64
	Main   block
	Blocks []block
	Matrix [][]float64
}

var readings = map[string]config{
	"# nothing set\n":                         {Opt: "arg"},
	"---\neta: 1e-3\nepochs: 1e4\n---\n":      {Opt: "arg", Eta: 0.001, Epochs: 10000},
	"epochs: 010":                             {Opt: "arg", Epochs: 10},
	"epochs: 1_000\neta: '0.5'\nblocks: null": {Opt: "arg", Epochs: 1000, Eta: 0.5},
	"range: [-.inf, 1]":                       {Opt: "arg", Range: []float64{math.Inf(-1), 1}},
	"\xff\xfeo\x00p\x00t\x00:\x00 \x00x\x00":  {Opt: "x"},
	"opt: caf\xe9\reta: 2\r":                  {Opt: "café", Eta: 2},

	"\t{\n\t\"opt\": \"a\\/b\\\\/\\ud83d\\ude00\",\n\t\"matrix\":[[1,2.5]]\n}": {Opt: `a/b\/😀`, Matrix: [][]float64{{1, 2.5}}},
	"main: &b {size: 1, prox: box}\nblocks: [*b, {<<: *b, size: 2}]":           {Opt: "arg", Main: block{1, "box"}, Blocks: []block{{1, "box"}, {2, "box"}}},
}

func TestDecode(t *testing.T) {
	for source, want := range readings {
		got := config{Opt: "arg"}
		if err := Decode("f", []byte(source), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", source, got, err)
		}
	}
}

var refusals = map[string]string{
	" \n":                             "f: is empty",
	"opt: eg\nepoch: 3":               `f: line 2: unknown key "epoch"; did you mean "epochs"?`,
	"blocks:\n- size: 1\n- szie: 2":   `f: line 3: blocks[1]: unknown key "szie"; did you mean "size"?`,
	"eta: 1\neta: 2":                  `f: line 2: key "eta" is already set on line 1`,
	"main: {size: 1.5}":               `f: line 1: main.size: want a whole number, got "1.5"`,
	"epochs: 1e30":                    "out of range",
	"eta: 0,5":                        `eta: want a number, got "0,5"`,
	"eta: .nan":                       "want a number",
	"eta:":                            "got no value",
	"opt: [a]":                        "want text, got a list",
	"opt: \xe2\xe5\xf1":               "save the file as UTF-8",
	"matrix: [[1, null]]":             "matrix[0][1]: want a number, got no value",
	"matrix: [1]":                     "matrix[0]: want a list",
	"- 1":                             "want keys with values, got a list",
	"[a]: 1":                          "a key must be a name",
	"<<: 1":                           "merges",
	"eta: 1\n---\neta: 2":             "f: line 2: a second document",
	"main:\n\tsize: 1":                "indent with spaces",
	"```yaml\neta: 1\n```":            "code fence",
	"matrix: &m [*m]":                 "contains itself",
	"matrix: " + nested("[", "]", 40): "levels deep",
}

func nested(open, shut string, depth int) string {
	return strings.Repeat(open, depth) + strings.Repeat(shut, depth)
}

func TestRefusals(t *testing.T) {
	for source, want := range refusals {
		if err := Decode("f", []byte(source), new(config)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", source, err, want)
		}
	}
}

func TestItemLimit(t *testing.T) {
	aliases := "a0: &a0 [1, 1]\n"
	for i := range 25 {
		aliases += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	for _, source := range []string{aliases, "a: [" + strings.Repeat("1,", maxItems) + "]"} {
		if err := Decode("f", []byte(source), new(map[string]yaml.Node)); !strings.Contains(fmt.Sprint(err), "limit") {
			t.Errorf("%.20q: got %v", source, err)
		}
	}
}

func TestReadIntoNodes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "config.yaml")
	if err := os.WriteFile(path, []byte("a: &x 1.50\nb: *x\nc: [*x]\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	nodes := map[string]yaml.Node{"kept": {Value: "old"}}
	if err := Read(path, &nodes); err != nil {
		t.Fatal(err)
	}
	if nodes["kept"].Value != "old" || nodes["b"].Value != "1.50" || nodes["c"].Line != 3 || nodes["c"].Content[0].Value != "1.50" {
		t.Errorf("got %+v", nodes)
	}
}

func BenchmarkMatrix1000(b *testing.B) {
	row := "  - [" + strings.Repeat("-0.1234567890123456, ", 999) + "1]\n"
	source := []byte("matrix:\n" + strings.Repeat(row, 1000))
	b.ReportAllocs()
	for b.Loop() {
		var got config
		if err := Decode("f", source, &got); err != nil || got.Matrix[999][999] != 1 {
			b.Fatal(err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for source := range readings {
		f.Add(source)
	}
	for source := range refusals {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		for _, err := range []error{
			Decode("f", []byte(source), new(config)),
			Decode("f", []byte(source), new(map[string]yaml.Node)),
		} {
			if err != nil && strings.ContainsAny(err.Error(), "\r\n") {
				t.Errorf("error of several lines: %q", err)
			}
		}
	})
}
