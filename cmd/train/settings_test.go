package main

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/optim"
)

func TestBadInputGetsOneLineAndStatus2(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"text.csv": "x,city,y\n1,Oslo,2\n", "gap.csv": "x,y\n1,2\n,3\n4,5\n", "typo.yaml": "epoch: 3\n", "wrong.yaml": "tau: 0.5\n",
		"both.yaml": "lr: 0.2\neta: 0.1\n", "eg.yaml": "per-method: {eg: {eta: 0.1, lr: auto}}\n",
		"ragged.yaml": "payoff: [[1, 2], [3]]\n", "key.json": `{"payof": [[1]]}`, "prox.yaml": "matrix: [[1]]\nblocks: [{size: 1, prox: simplx}]\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for args, want := range map[string]string{
		"-opt arf":                               `did you mean "arg"?`,
		"-epoch 3":                               `did you mean "-epochs"?`,
		"compar":                                 `did you mean "compare"?`,
		"-eta":                                   "needs an argument",
		"-lr 0":                                  `-lr "0": it must be a positive`,
		"-lrr 1":                                 `did you mean "-lr"?`,
		"sample -lr 1":                           "-lr does not apply to this command",
		"-eta 0.1 -lr 0.2":                       "-eta 0.1 and -lr 0.2 disagree",
		"-config both.yaml":                      "both.yaml: eta 0.1 and lr 0.2 disagree",
		"-config eg.yaml":                        "eg.yaml: eta 0.1 and lr auto disagree",
		"-eta 0":                                 "positive",
		"-model bilinear-sum -passes 1e150":      "at most 1e12",
		"-eta NaN":                               "positive",
		"-plain true":                            "unexpected argument",
		"-hidden 64,,64":                         "none of them empty",
		"-hidden 99999,99999":                    "2^28",
		"-model gaussian-gan -plain":             "need a step",
		"-epochs 1 -calls 1":                     "not both",
		"-opts arg,eg":                           "does not apply to this command",
		"-tau 0.5":                               "-tau does not apply here: it is for -loss quantile or cvar",
		"-loss lad":                              "does not apply to -model gan",
		"-opt gda -restart 10":                   "methods other than gda",
		"-model l1game -opt eg+":                 "eg+ cannot take a prox",
		"-model l1game -dim 10000":               "2^26",
		"-model affine":                          "needs -data",
		"-data nowhere.csv":                      "nowhere.csv",
		"-data text.csv -verbatim":               "-exclude city",
		"-model regression -data gap.csv":        "line 3",
		"-model regression -target z":            `"z"`,
		"-config typo.yaml":                      `typo.yaml: line 1: unknown key "epoch"; did you mean "epochs"?`,
		"-config wrong.yaml":                     "wrong.yaml: tau does not apply",
		"-model matrixgame -data ragged.yaml":    "row 2 of payoff has length 1, but needs 2",
		"-model matrixgame -data key.json":       `did you mean "payoff"?`,
		"-model affine -data prox.yaml":          `did you mean "simplex"?`,
		"-out .":                                 "is not empty",
		"-resume .":                              "no checkpoint",
		"-preset paper":                          "train compare",
		"sample":                                 "-from",
		"compare -opts arg,arg":                  "entered twice",
		"compare -suite monotone -model l1game":  "-model does not apply to a suite",
		"compare -suite monotone -dim 3":         "-dim does not apply to a suite",
		"compare -suite monotone -rho 0":         "-rho does not apply",
		"compare -suite monotone -tol 0":         "calls to the tolerance",
		"compare -suite monotone -dtype float32": "needs float64",
		"compare -suite monotone -problem lda":   `did you mean "lad"?`,
		"compare -problem lad":                   "it is for -suite",
		"-suite monotone":                        "needs one -problem",
		"compare -shard 1/2":                     "give -out",
		"compare -shard 2/2 -out x":              "count from 0",

		"-model auc -data text.csv -target Y -exclude y": "-exclude cannot name it",
	} {
		status, stdout, stderr := call(t, strings.Fields(args)...)
		if status != exitBadInput || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, want) {
			t.Errorf("train %s: status %d and %q, want %q", args, status, stderr, want)
		}
	}
	if left, _ := os.ReadDir("runs"); len(left) > 0 {
		t.Errorf("refused runs left %v behind", left)
	}
}

func TestLRIsAnotherNameForEta(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct{ flags, config string }{
		{"-lr 0.25", "seed: 1"},
		{"-lr 0.25 -eta 25e-2", "seed: 1"},
		{"-lr 0.5 -lr 0.25", "seed: 1"},
		{"", "lr: 0.25"},
		{"", "{lr: 0.25, eta: 25e-2}"},
		{"", "{eta: 0.5, per-method: {arg: {lr: 0.25}}}"},
		{"-lr 0.25", "eta: 0.5"},
		{"-eta 0.25", "lr: 0.5"},
	} {
		written := configWritten(t, "-model polar -epochs 1 -config "+writeFile(t, "config.yaml", []byte(c.config))+" "+c.flags)
		if !strings.Contains(written, "\neta: 0.25\n") || strings.Contains(written, "lr:") || !strings.Contains(written, "adapt: false") {
			t.Errorf("%q with the config %q wrote\n%s", c.flags, c.config, written)
		}
	}
}

func TestEveryPresetServesEveryMethod(t *testing.T) {
	for _, name := range presetNames() {
		for _, method := range optim.Methods() {
			s := must(gather(presetFlag.is(name), config{}, nil))
			v := s.resolve(method.Traits().Name)
			delete(v, presetFlag.setting) // some need a file
			if m := newMethod(v); checkValues(v) != nil || m.Traits().Name != method.Traits().Name {
				t.Errorf("%s with %v: %v", name, method, checkValues(v))
			}
		}
	}
}

func TestTheLibrarysDefaultsAreTheCommands(t *testing.T) {
	for flags, extend := range map[string]func(optim.Method) optim.Method{
		"-model l1game":               optim.Method.ForExactGradients,
		"-model l1game -eta 0.1":      func(m optim.Method) optim.Method { return m.With(optim.WithStep(0.1)).ForExactGradients() },
		"-preset table -average none": optim.Method.ForMinibatches,
	} {
		s := sourcesOf(flags)
		for _, method := range optim.Methods() {
			known := optim.WithLipschitz(1)
			if got, want := extend(method.With(known)).String(), newMethod(s.resolve(method.Traits().Name)).With(known).String(); got != want {
				t.Errorf("%s: got %s, want %s", flags, got, want)
			}
		}
	}
}

func TestEverySettingIsDocumented(t *testing.T) {
	manual := string(must(os.ReadFile("../../docs/command.md")))
	help := helpWanted{}.text()
	for _, name := range allSettings().names() {
		if !regexp.MustCompile("`-"+name+"[` ]").MatchString(manual) || !regexp.MustCompile(" -"+name+"[, ]").MatchString(help) {
			t.Errorf("-%s is missing from docs/command.md or from the help", name)
		}
	}
}

func TestSlurmSetsTheShard(t *testing.T) {
	for variables, want := range map[string]string{
		"": "0 0 false", "ID=2 MIN=0 MAX=3 COUNT=4": "2 4 false", "ID=7 MIN=1 MAX=7 COUNT=3 STEP=3": "2 3 false", "ID=0 MIN=0 MAX=0 COUNT=1": "0 1 false",
		"ID=8 MIN=0 MAX=12 COUNT=4 STEP=4": "2 4 false", "ID=8 MIN=0 MAX=15 COUNT=4 STEP=4": "2 4 false",
		// Lists and lone tasks tell nothing of the whole.
		"ID=3 MIN=1 MAX=7 COUNT=3 STEP=2": "0 0 true", "ID=3 MIN=0 MAX=6 COUNT=4 STEP=2": "0 0 true", "ID=3 MIN=3 MAX=3 COUNT=1": "0 0 true",
		// After an array of 0-7, they are parts of it.
		"ID=3 MIN=3 MAX=3 COUNT=1 again": "3 8 false", "ID=0 MIN=0 MAX=0 COUNT=1 again": "0 8 false", "ID=3 MIN=1 MAX=7 COUNT=3 again": "3 8 false",
		"ID=4 MIN=0 MAX=4 COUNT=2 STEP=4 again": "4 8 false", "ID=9 MIN=9 MAX=9 COUNT=1 again": "0 0 true", "ID=3 MIN=0 MAX=3 COUNT=4 again": "3 4 false",
	} {
		stored := map[bool]string{true: fmt.Sprintf(arrayNote, 0, 1, 8)}[strings.HasSuffix(variables, "again")]
		env := map[string]string{}
		for assignment := range strings.FieldsSeq(variables) {
			name, value, _ := strings.Cut(assignment, "=")
			env["SLURM_ARRAY_TASK_"+name] = value
		}
		index, count, _, err := shard(values{}, func(name string) string { return env[name] }, stored)
		if got := fmt.Sprint(index, count, err != nil); got != want {
			t.Errorf("%q: got %s, want %s", variables, got, want)
		}
	}
}

// FuzzConfig checks that what a config resolves to is written so that it reads back the same.
func FuzzConfig(f *testing.F) {
	f.Add("opt: EG\nhidden: [3, 4]\nper-method: {eg: {eta: 1e-2}}\n")
	f.Add(`{"model": "regression", "target": "null", "features": ["a,b", "~"], "epochs": 1e3}`)
	f.Fuzz(func(t *testing.T, text string) {
		c, err := decodeConfig("config", []byte(text))
		if err != nil {
			return
		}
		written := encode(c.values, allSettings(), "")
		if again, err := decodeConfig("config", []byte("#\n"+written)); err != nil || !reflect.DeepEqual(again.values, c.values) {
			t.Errorf("%v became %q (%v)", c.values, written, err)
		}
	})
}

// testdata/released.txt has the flags, and what train list showed, of the last release.
func TestNothingThatWasReleasedIsGone(t *testing.T) {
	_, list, _ := call(t, "list")
	offered := strings.Join(strings.Fields(list+" flag "+strings.Join(slices.Concat(allSettings(), listed(fromFlag, countFlag)).keys(), " flag ")), " ") + " "
	for line := range strings.Lines(string(must(os.ReadFile("testdata/released.txt")))) {
		if !strings.Contains(offered, strings.TrimSpace(line)+" ") {
			t.Errorf("%s is gone", strings.TrimSpace(line))
		}
	}
}
