package prox

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/internal/suggest"
)

// Parse returns the operator that spec names, such as "box(-1,1)". It is the
// inverse of String, and ignores letter case and spaces around names and numbers.
// Parse checks the form only: the operator's Validate checks the values.
func Parse(spec string) (Operator, error) {
	name, args, closed := split(spec)
	var known []string
	for _, row := range table {
		rowName, parameters, _ := split(row.usage)
		if rowName != name {
			known = append(known, rowName)
			continue
		}
		if !closed {
			return nil, fmt.Errorf("prox %q must end with a closing parenthesis; write %s", spec, row.usage)
		}
		values, err := parseArgs(args, parameters)
		if err != nil {
			return nil, fmt.Errorf("prox %q: %w; write %s", spec, err, row.usage)
		}
		return row.build(values), nil
	}
	return nil, suggest.Unknown("prox", name, known)
}

// split cuts "name" or "name(a,b)" into its parts.
func split(spec string) (name string, args []string, closed bool) {
	name, list, opened := strings.Cut(strings.TrimSpace(spec), "(")
	list, closed = strings.CutSuffix(list, ")")
	if strings.TrimSpace(list) != "" {
		args = strings.Split(list, ",")
	}
	return strings.ToLower(strings.TrimSpace(name)), args, closed || !opened
}

func parseArgs(args, parameters []string) ([]float64, error) {
	variadic := slices.Contains(parameters, "...")
	switch {
	case variadic && len(args) < 2:
		return nil, fmt.Errorf("want at least 2 arguments, got %d", len(args))
	case !variadic && len(args) != len(parameters):
		return nil, fmt.Errorf("want %s, got %d", count(len(parameters), "argument"), len(args))
	}
	values := make([]float64, len(args))
	for i, arg := range args {
		arg = strings.TrimSpace(arg)
		x, err := strconv.ParseFloat(arg, 64)
		if err != nil {
			return nil, fmt.Errorf("%q is not a float64 number", arg)
		}
		if !variadic && slices.Contains(wholeParameters, parameters[i]) && !isWhole(x) {
			return nil, fmt.Errorf("%s must be a whole number below 2^31, not %s", parameters[i], arg)
		}
		values[i] = x
	}
	return values, nil
}

func isWhole(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32 }

// count returns a phrase such as "1 argument" or "2 arguments".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// format writes the spec that Parse reads back, with every digit that matters.
func format(name string, args ...float64) string {
	texts := make([]string, len(args))
	for i, x := range args {
		notation := byte('g')
		if isWhole(x) {
			notation = 'f'
		}
		texts[i] = strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(x, notation, -1, 64), "+"))
	}
	return name + "(" + strings.Join(texts, ",") + ")"
}
