package prox_test

import (
	"strings"
	"testing"

	"github.com/saddle/saddle/optim/prox"
)

func TestParseNormalises(t *testing.T) {
	for spec, want := range map[string]string{
		" Box ( -INF , +Inf ) ":  "box(-inf,inf)",
		"SIMPLEX( )":             "simplex",
		"l1(1E-7)":               "l1(1e-07)",
		"groupl1(.5,1e6)":        "groupl1(0.5,1000000)",
		"halfspace(1, 2.5, -3)":  "halfspace(1,2.5,-3)",
		"l2(0.3333333333333333)": "l2(0.3333333333333333)",
	} {
		if got := mustParse(t, spec).String(); got != want {
			t.Errorf("Parse(%q) = %s, want %s", spec, got, want)
		}
	}
}

func TestParseErrors(t *testing.T) {
	for spec, want := range map[string]string{
		"":                   "unknown prox",
		"simplx":             `did you mean "simplex"`,
		"l1":                 "want 1 argument, got 0; write l1(lambda)",
		"none(1)":            "want 0 arguments, got 1",
		"box(1,2,3)":         "want 2 arguments, got 3",
		"halfspace(1)":       "want at least 2 arguments, got 1",
		"box(1,)":            `"" is not a float64 number`,
		"l1(a\nb)":           "is not a float64 number",
		"l1(1e999)":          "is not a float64 number",
		"l1(1":               "closing parenthesis",
		"l1(1)x":             "closing parenthesis",
		"groupl1(1,2.5)":     "size must be a whole number",
		"nuclear(1,2,1e300)": "cols must be a whole number",
	} {
		_, err := prox.Parse(spec)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("Parse(%q): error %v, want one line with %q", spec, err, want)
		}
	}
}

// Whatever parses must print as itself, and once valid must apply without a panic.
func FuzzParse(f *testing.F) {
	for _, spec := range []string{
		"simplex", "box(-inf,1)", "l1(nan)", "groupl1(1,0)", "nuclear(1,2,3)", "spectralball(1,-2,-3)",
		"hyperplane(1,0,0,0,0,1e308,1)", "cappedsimplex(0.2)", "l1(1",
	} {
		f.Add(spec)
	}
	f.Fuzz(func(t *testing.T, spec string) {
		op, err := prox.Parse(spec)
		if err != nil {
			return
		}
		if again := mustParse(t, op.String()); again.String() != op.String() {
			t.Errorf("%q prints as %s, which reads back as %s", spec, op, again)
		}
		z := []float64{3, -1, 0, 0.5, 2, -7}
		if validator, ok := op.(prox.Validator); !ok || validator.Validate(len(z)) == nil {
			op.Apply(z, prox.Step{Size: 0.5})
		}
	})
}
