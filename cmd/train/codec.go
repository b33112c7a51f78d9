package main

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/internal/suggest"
)

// A codec reads a setting's text, and writes its value in the one spelling that config.yaml has.
type codec[T any] struct {
	parse  func(text string) (T, error)
	format func(T) string
}

var (
	anyText = codec[string]{func(text string) (string, error) { return text, nil }, strings.Clone}
	anyName = codec[string]{func(text string) (string, error) { return strings.ToLower(strings.TrimSpace(text)), nil }, strings.Clone}
	boolean = codec[bool]{func(text string) (bool, error) {
		word := slices.Index([]string{"false", "no", "off", "0", "true", "yes", "on", "1"}, strings.ToLower(text))
		if word < 0 {
			return false, errors.New("it must be true or false")
		}
		return word >= 4, nil
	}, strconv.FormatBool}

	anyNumber   = numeric[float64]("a number", func(float64) bool { return true })
	positive    = numeric[float64]("a positive number", func(x float64) bool { return x > 0 })
	nonNegative = numeric[float64]("a number that is not negative", func(x float64) bool { return x >= 0 })
	share       = numeric[float64]("a number from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 })
	properShare = numeric[float64]("a number above 0 and at most 1", func(x float64) bool { return x > 0 && x <= 1 })
	decayRate   = numeric[float64]("a number between 0 and 1", func(x float64) bool { return x > 0 && x < 1 })
)

// numeric accepts the finite numbers for which valid holds.
func numeric[T int | uint64 | float64](want string, valid func(float64) bool) codec[T] {
	return codec[T]{func(text string) (T, error) {
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || math.IsNaN(x) || !valid(x) {
			return 0, errors.New("it must be " + want)
		}
		if math.Abs(x) > 1e150 {
			return 0, errors.New("it must lie within ±1e150")
		}
		return T(x), nil
	}, func(value T) string {
		if x := float64(value); x != math.Trunc(x) || math.Abs(x) >= 1e16 {
			return strconv.FormatFloat(x, 'g', -1, 64)
		}
		return strconv.FormatInt(int64(value), 10)
	}}
}

func whole(least, most float64) codec[int] {
	most = min(most, math.MaxInt)
	return numeric[int](fmt.Sprintf("a whole number from %.0f to %.0f", least, most), func(x float64) bool {
		return x >= least && x <= most && x == math.Trunc(x)
	})
}

// choiceOf accepts some names in any letter case. They are asked for at each use, so they may come from the list of models.
func choiceOf(kind string, names func() []string) codec[string] {
	return codec[string]{func(text string) (string, error) {
		if name := strings.ToLower(strings.TrimSpace(text)); slices.Contains(names(), name) {
			return name, nil
		}
		return "", suggest.Unknown(kind, text, names())
	}, strings.Clone}
}

func choice(kind string, names ...string) codec[string] {
	return choiceOf(kind, func() []string { return names })
}

// either is a word, or else a number.
type either[T any] struct {
	word   string
	number T
}

var auto = either[float64]{word: "auto"}

func wordOr[T any](other codec[T], words ...string) codec[either[T]] {
	return codec[either[T]]{func(text string) (e either[T], err error) {
		if e.word, err = choice("", words...).parse(text); err == nil {
			return e, nil
		}
		if e.number, err = other.parse(text); err != nil {
			err = fmt.Errorf("%w, or %s", err, strings.Join(words, " or "))
		}
		return e, err
	}, func(e either[T]) string { return cmp.Or(e.word, other.format(e.number)) }}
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

func joinList[T any](items []T, format func(T) string) string {
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll([][]string{each(items, format)}) // a Builder cannot fail
	return strings.TrimSuffix(text.String(), "\n")
}

func each[From, To any](items []From, f func(From) To) (out []To) {
	for _, item := range items {
		out = append(out, f(item))
	}
	return out
}

// listOf accepts a list of that many items, or of any number if count is 0.
func listOf[T any](item codec[T], count int) codec[[]T] {
	return codec[[]T]{func(text string) ([]T, error) {
		texts, err := splitList(text)
		if err == nil && count > 0 && len(texts) != count {
			err = fmt.Errorf("it must be %d values with commas between", count)
		}
		items := make([]T, len(texts))
		for i := 0; i < len(texts) && err == nil; i++ {
			items[i], err = item.parse(strings.TrimSpace(texts[i]))
		}
		return items, err
	}, func(items []T) string { return joinList(items, item.format) }}
}

// imageShape is a height and a width, and channels if they are given.
var imageShape = codec[[3]int]{func(text string) (shape [3]int, err error) {
	parts := strings.Split(strings.ReplaceAll(strings.ToLower(text), "×", "x"), "x")
	for i := 0; i < min(len(parts), 3) && err == nil; i++ {
		shape[i], err = whole(1, 1e6).parse(parts[i])
	}
	if err != nil || len(parts) < 2 || len(parts) > 3 || shape[2] == 2 || shape[2] > 3 {
		return shape, errors.New("it must have the form 28x28, or 32x32x3 for colour")
	}
	return shape, nil
}, func(shape [3]int) string {
	return strings.TrimSuffix(fmt.Sprintf("%dx%dx%d", shape[0], shape[1], shape[2]), "x0")
}}

// pair accepts two whole numbers around a separator, as in the example.
func pair(separator, example string) codec[[2]int] {
	return codec[[2]int]{func(text string) ([2]int, error) {
		before, after, _ := strings.Cut(strings.ToLower(text), separator)
		first, err1 := whole(0, 1e6).parse(before)
		second, err2 := whole(1, 1e6).parse(after)
		if err1 != nil || err2 != nil {
			return [2]int{}, errors.New("it must have the form " + example)
		}
		return [2]int{first, second}, nil
	}, func(p [2]int) string { return fmt.Sprint(p[0], separator, p[1]) }}
}
