package train

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"github.com/saddle/saddle/models"
)

// object is a JSON object that keeps its keys in order.
type object []member

type member struct {
	key   string
	value []byte
}

func (o *object) set(key string, value []byte) { *o = append(*o, member{key, value}) }

func (o object) has(key string) bool {
	return slices.ContainsFunc(o, func(m member) bool { return m.key == key })
}

func (o object) json() []byte {
	var items [][]byte
	for _, m := range o {
		items = append(items, slices.Concat(jsonString(m.key), []byte(":"), m.value))
	}
	return enclose('{', items, '}')
}

func enclose(open byte, items [][]byte, closing byte) []byte {
	parts := [][]byte{{open}}
	for i, item := range items {
		if i > 0 {
			parts = append(parts, []byte(","))
		}
		parts = append(parts, item)
	}
	return slices.Concat(append(parts, []byte{closing})...)
}

func jsonString(s string) []byte {
	text, _ := json.Marshal(s) // a string always encodes
	return text
}

// jsonNumber writes null for what JSON has no number for.
func jsonNumber(x float64) []byte {
	if notFinite(x) {
		return []byte("null")
	}
	return appendNumber(nil, x, -1)
}

// appendNumber writes counts without an exponent, and other numbers to some digits; −1 means all that matter.
func appendNumber(b []byte, x float64, digits int) []byte {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.AppendInt(b, int64(x), 10)
	}
	return strconv.AppendFloat(b, x, 'g', digits, 64)
}

func jsonVector(v models.Vector) []byte {
	if v.Width > 0 {
		var rows [][]byte
		for row := range slices.Chunk(v.Values, v.Width) {
			rows = append(rows, jsonVector(models.Vector{Values: row}))
		}
		return enclose('[', rows, ']')
	}
	if v.Labels != nil && !v.Listed && len(v.Labels) == len(v.Values) {
		var labelled object
		for i, x := range v.Values {
			labelled.set(v.Labels[i], jsonNumber(x))
		}
		return labelled.json()
	}
	const longestNumber = 25
	text := append(make([]byte, 0, longestNumber*len(v.Values)+2), '[') // in one piece, since there may be millions
	for i, x := range v.Values {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, jsonNumber(x)...)
	}
	return append(text, ']')
}
