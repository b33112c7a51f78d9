package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/internal/suggest"
)

// A parser checks a setting's text and returns it in the one spelling that the rest of the command reads.
type parser func(text string) (string, error)

func anyText(text string) (string, error) { return text, nil }

func boolean(text string) (string, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return "true", nil
	case "false", "no", "off", "0":
		return "false", nil
	}
	return "", errors.New("it must be true or false")
}

func formatNumber(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e16 {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// numeric accepts the finite numbers for which valid holds.
func numeric(want string, valid func(float64) bool) parser {
	return func(text string) (string, error) {
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || math.IsNaN(x) || !valid(x) {
			return "", errors.New("it must be " + want)
		}
		if math.Abs(x) > 1e150 {
			return "", errors.New("it must lie within ±1e150")
		}
		return formatNumber(x), nil
	}
}

var (
	anyNumber   = numeric("a number", func(float64) bool { return true })
	positive    = numeric("a positive number", func(x float64) bool { return x > 0 })
	nonNegative = numeric("a number that is not negative", func(x float64) bool { return x >= 0 })
	share       = numeric("a number from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 })
	properShare = numeric("a number above 0 and at most 1", func(x float64) bool { return x > 0 && x <= 1 })
	decayRate   = numeric("a number between 0 and 1", func(x float64) bool { return x > 0 && x < 1 })
)

func whole(least, most float64) parser {
	return numeric(fmt.Sprintf("a whole number from %.0f to %.0f", least, most), func(x float64) bool {
		return x >= least && x <= most && x == math.Trunc(x)
	})
}

// choice accepts some names in any letter case.
func choice(kind string, names ...string) parser {
	return func(text string) (string, error) {
		if name := strings.ToLower(strings.TrimSpace(text)); slices.Contains(names, name) {
			return name, nil
		}
		return "", suggest.Unknown(kind, text, names)
	}
}

// wordOr accepts some words, or else what other does.
func wordOr(other parser, words ...string) parser {
	return func(text string) (string, error) {
		if word, err := choice("", words...)(text); err == nil {
			return word, nil
		}
		value, err := other(text)
		if err != nil {
			err = fmt.Errorf("%w, or %s", err, strings.Join(words, " or "))
		}
		return value, err
	}
}

// splitList reads items between commas, where one that holds a comma is quoted as in CSV.
func splitList(text string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.TrimLeadingSpace, reader.LazyQuotes = true, true
	items, err := reader.Read()
	if err != nil || slices.Contains(items, "") {
		return nil, errors.New("it must be a list with commas between items, none of them empty")
	}
	return items, nil
}

func joinList(items []string) string {
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll([][]string{items}) // a Builder cannot fail
	return strings.TrimSuffix(text.String(), "\n")
}

// listOf accepts a list of that many items, or of any number if count is 0.
func listOf(item parser, count int) parser {
	return func(text string) (string, error) {
		items, err := splitList(text)
		if err == nil && count > 0 && len(items) != count {
			err = fmt.Errorf("it must be %d values with commas between", count)
		}
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = item(strings.TrimSpace(items[i]))
		}
		return joinList(items), err
	}
}

// pair accepts two whole numbers around a separator, as in the example.
func pair(separator, example string) parser {
	return func(text string) (string, error) {
		first, second, _ := strings.Cut(strings.ToLower(text), separator)
		first, err1 := whole(0, 1e6)(first)
		second, err2 := whole(1, 1e6)(second)
		if err1 != nil || err2 != nil {
			return "", errors.New("it must have the form " + example)
		}
		return first + separator + second, nil
	}
}

// values holds settings by key, as their parsers spell them. A missing one reads as zero.
type values map[string]string

func (v values) has(key string) bool { return v[key] != "" }

func (v values) is(key string, texts ...string) bool { return slices.Contains(texts, v[key]) }

func (v values) on(key string) bool { return v[key] == "true" }

func (v values) number(key string) float64 { return number(v[key]) }

func (v values) count(key string) int { return int(v.number(key)) }

func (v values) list(key string) []string {
	items, _ := splitList(v[key])
	return items
}

func (v values) pair(key, separator string) (first, second int) {
	a, b, _ := strings.Cut(v[key], separator)
	return int(number(a)), int(number(b))
}

// number reads what a parser has passed. A word such as "auto" is 0.
func number(text string) float64 {
	x, _ := strconv.ParseFloat(text, 64)
	return x
}

func numbers[T int | float64](items []string) (out []T) {
	for _, item := range items {
		out = append(out, T(number(item)))
	}
	return out
}
