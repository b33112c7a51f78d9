package datasets

import (
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"
)

const npyMagic = "\x93NUMPY"

func npyFile(dtype, fortranOrder, shape, data string) string {
	dict := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }  \n", dtype, fortranOrder, shape)
	return npyMagic + "\x01\x00" + packed(binary.LittleEndian, uint16(len(dict))) + dict + data
}

func packed[T any](order binary.ByteOrder, values ...T) string {
	data, _ := binary.Append(nil, order, values)
	return string(data)
}

const idxImages = "\x00\x00\x08\x03" + "\x00\x00\x00\x02\x00\x00\x00\x01\x00\x00\x00\x02" + "\x00\x01\x02\xff"

const twelve = "\x00\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b"

var withNaN = npyFile("'<f8'", "False", "2, 2", packed(binary.LittleEndian, 1, 2, 3, math.NaN()))

var arrays = []struct {
	content string
	opts    ReadOptions
	want    string // the summary and image size, or part of the error
}{
	{npyFile("'<f8'", "False", "2,", packed(binary.LittleEndian, 0.1, -2)), ReadOptions{}, "[c1] [0.1 -2] [0 0]"},
	{npyFile("'>f4'", "False", "1, 2", packed[float32](binary.BigEndian, 0.5, -2)), ReadOptions{}, "[c1 c2] [0.5 -2] [0 0]"},
	{npyFile("'<f2'", "False", "3,", packed[uint16](binary.LittleEndian, 0x3e00, 0xc000, 1)), ReadOptions{}, "[1.5 -2 5.960464477539063e-08]"},
	{npyFile("'>i2'", "True", "2, 3", packed[int16](binary.BigEndian, 1, 4, 2, 5, 3, -6)), ReadOptions{}, "[1 2 3 4 5 -6]"},
	{npyFile("'<i8'", "False", "1L, 3L", packed[int64](binary.LittleEndian, 1, 2, -3)), only("C3", "c1"), "[c3 c1] [-3 1]"},
	{npyFile("'|b1'", "False", "2,", "\x01\x00"), ReadOptions{}, "[1 0]"},
	{npyFile("'|u1'", "True", "2, 2, 3", "\x00\x06\x03\x09\x01\x07\x04\x0a\x02\x08\x05\x0b"), ReadOptions{}, "[0 1 2 3 4 5 6 7 8 9 10 11] [2 3]"},
	{npyFile("'|u1'", "False", "1, 2, 2, 3", twelve), ReadOptions{}, "[0 1 2 3 4 5 6 7 8 9 10 11] [2 2]"},
	{npyFile("'|u1'", "False", "1, 3, 2, 2", twelve), ReadOptions{}, "[0 4 8 1 5 9 2 6 10 3 7 11] [2 2]"},
	{npyFile("'|u1'", "True", "1, 3, 2, 2", twelve), ReadOptions{}, "[0 1 2 6 7 8 3 4 5 9 10 11] [2 2]"},
	{npyFile("'|u1'", "True", "1, 2, 2, 3", twelve), ReadOptions{}, "[0 4 8 2 6 10 1 5 9 3 7 11] [2 2]"},
	{npyFile("'|u1'", "False", "1, 1, 2, 6", twelve), ReadOptions{}, "[0 1 2 3 4 5 6 7 8 9 10 11] [2 6]"},
	{npyFile("'|u1'", "False", "2, 2, 3, 1", twelve), ReadOptions{}, "[0 1 2 3 4 5 6 7 8 9 10 11] [2 3]"},
	{npyFile("'|u1'", "False", "1, 2, 2, 4", ""), ReadOptions{}, "neither 1 nor 3 channels"},
	{withNaN, ReadOptions{DropIncomplete: true}, "[1 2] dropped 1"},
	{withNaN, only("c1"), "[c1] [1 3]"},
	{idxImages, ReadOptions{}, "[c1 c2] [0 1 2 255] [1 2]"},
	{gzipped(idxImages), only("c2"), "[c2] [1 255] [0 0]"},
	{"\x00\x00\x0d\x01\x00\x00\x00\x01" + packed[float32](binary.BigEndian, -1.5), ReadOptions{}, "[c1] [-1.5]"},

	{withNaN, ReadOptions{}, `row 2, column "c2": incomplete row: the value is NaN`},
	{withNaN[:20], ReadOptions{}, "ends inside its header"},
	{idxImages[:18], ReadOptions{}, "claims 4 bytes of data, but the file holds 2"},
	{idxImages + "\x00", ReadOptions{}, "holds more"},
	{npyFile("'<c16'", "False", "1,", ""), ReadOptions{}, `dtype "c16"`},
	{npyFile("'|O'", "False", "1,", ""), ReadOptions{}, `dtype "O"`},
	{npyFile("[('a', '<f8')]", "False", "1,", ""), ReadOptions{}, "records"},
	{npyFile("'<f8'", "False", "", ""), ReadOptions{}, "0 dimensions"},
	{npyFile("'<f8'", "False", "0, 3", ""), ReadOptions{}, "no rows"},
	{npyFile("'<f8'", "False", "-1,", ""), ReadOptions{}, "impossible shape"},
	{npyFile("'<f8'", "False", "9223372036854775808, 2", ""), ReadOptions{}, "limit"},
	{npyMagic + "\x02\x00\xff\xff\xff\xff", ReadOptions{}, "limit"},
}

func TestArrays(t *testing.T) {
	for _, test := range arrays {
		table, err := readString(test.content, test.opts)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(summary(table), " ", table.Image)
		}
		if !strings.Contains(got, test.want) {
			t.Errorf("%q: got %s, want %s", test.content, got, test.want)
		}
	}
}

func TestFalseClaimAllocatesLittle(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := readString(npyFile("'<f8'", "False", "1000, 100000", "short"), ReadOptions{})
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; err == nil || allocated > 1<<20 {
		t.Errorf("allocated %d bytes, error %v", allocated, err)
	}
}

func FuzzArray(f *testing.F) {
	for _, test := range arrays {
		f.Add(test.content, test.opts.DropIncomplete)
	}
	f.Fuzz(func(t *testing.T, content string, drop bool) {
		checkAnyInput(t, content, ReadOptions{DropIncomplete: drop})
	})
}
