package decimal

import (
	"bytes"
	"errors"
	"strconv"
)

// Parse reads any decimal number as C writes it, with nan and inf. One that is too large is infinite.
func Parse(word []byte) (float64, bool) {
	if x, ok := ParseCommon(word, '.'); ok {
		return x, true
	}
	x, err := strconv.ParseFloat(string(word), 64)
	isGoSyntax := bytes.ContainsAny(word, "_xX") // such as 1_000 or 0x1p4
	return x, (err == nil || errors.Is(err, strconv.ErrRange)) && !isGoSyntax
}

// IsDigits reports whether a word is a whole number with no sign.
func IsDigits(word []byte) bool {
	for _, b := range word {
		if b < '0' || b > '9' {
			return false
		}
	}
	return len(word) > 0
}
