package datasets

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// An arrayHeader is what a .npy or IDX file claims about the bytes that follow.
type arrayHeader struct {
	shape       []uint64
	element     elementType
	order       binary.ByteOrder
	columnMajor bool
}

type elementType struct {
	size   int
	decode func(binary.ByteOrder, []byte) float64
}

// elementTypes goes by NumPy's type codes.
var elementTypes = map[string]elementType{
	"b1": {1, func(_ binary.ByteOrder, b []byte) float64 { return float64(min(b[0], 1)) }},
	"u1": {1, func(_ binary.ByteOrder, b []byte) float64 { return float64(b[0]) }},
	"i1": {1, func(_ binary.ByteOrder, b []byte) float64 { return float64(int8(b[0])) }},
	"u2": {2, func(o binary.ByteOrder, b []byte) float64 { return float64(o.Uint16(b)) }},
	"i2": {2, func(o binary.ByteOrder, b []byte) float64 { return float64(int16(o.Uint16(b))) }},
	"u4": {4, func(o binary.ByteOrder, b []byte) float64 { return float64(o.Uint32(b)) }},
	"i4": {4, func(o binary.ByteOrder, b []byte) float64 { return float64(int32(o.Uint32(b))) }},
	"u8": {8, func(o binary.ByteOrder, b []byte) float64 { return float64(o.Uint64(b)) }},
	"i8": {8, func(o binary.ByteOrder, b []byte) float64 { return float64(int64(o.Uint64(b))) }},
	"f2": {2, func(o binary.ByteOrder, b []byte) float64 { return halfFromBits(o.Uint16(b)) }},
	"f4": {4, func(o binary.ByteOrder, b []byte) float64 { return float64(math.Float32frombits(o.Uint32(b))) }},
	"f8": {8, func(o binary.ByteOrder, b []byte) float64 { return math.Float64frombits(o.Uint64(b)) }},
}

// halfFromBits decodes an IEEE 754 half-precision number.
func halfFromBits(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

// dimensions checks the shape against the limits and pads it to three axes.
func (h arrayHeader) dimensions() (rows, height, width int, err error) {
	if len(h.shape) < 1 || len(h.shape) > 3 {
		return 0, 0, 0, fmt.Errorf("has %d dimensions; want 1 (a column), 2 (a table) or 3 (grey images)", len(h.shape))
	}
	size := [3]float64{1, 1, 1} // floats, so that products cannot overflow
	for axis, length := range h.shape {
		size[axis] = float64(length)
	}
	switch columns := size[1] * size[2]; {
	case size[0]*columns == 0:
		err = errNoRows
	case columns > maxColumns:
		err = errTooWide
	case size[0]*columns > maxValues:
		err = errTooLarge
	default:
		return int(size[0]), int(size[1]), int(size[2]), nil
	}
	return 0, 0, 0, fmt.Errorf("shape %v %w", h.shape, err)
}

// readArray reads the elements that follow header.
func readArray(r io.Reader, header arrayHeader, opts ReadOptions) (*Table, error) {
	rows, height, width, err := header.dimensions()
	if err != nil {
		return nil, err
	}
	blocks, err := readBlocks(r, rows*height*width*header.element.size)
	if err != nil {
		return nil, err
	}
	columns := make([]string, height*width)
	for i := range columns {
		columns[i] = defaultName(i)
	}
	places, names, err := chooseColumns(columns, opts)
	if err != nil {
		return nil, err
	}

	// The element of a row and the i-th chosen column is number row*stride + offsets[i].
	stride, offsets := height*width, slices.Clone(places)
	if header.columnMajor {
		stride = 1
		for i, place := range places {
			offsets[i] = rows * (place/width + place%width*height)
		}
	}
	table := &Table{Columns: names, Values: make([]float64, rows*len(places))}
	if len(header.shape) == 3 && len(opts.Columns) == 0 {
		table.Image = [2]int{height, width}
	}
	for row := range rows {
		values := table.Values[table.Rows*len(places):][:len(places)]
		for i, offset := range offsets {
			at := (row*stride + offset) * header.element.size
			values[i] = header.element.decode(header.order, blocks[at/blockBytes][at%blockBytes:])
		}
		switch i := slices.IndexFunc(values, notFinite); {
		case i < 0:
			table.Rows++
		case opts.DropIncomplete:
			table.Dropped++
		default:
			return nil, fmt.Errorf("row %d, column %q: %w: the value is %v", row+1, names[i], ErrIncomplete, values[i])
		}
	}
	table.Values = table.Values[:table.Rows*len(places)]
	return table, table.checkFilled()
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

const blockBytes = 64 << 10 // a multiple of every element's size

// readBlocks reads the rest of r, which must be as long as claimed.
// It allocates as the bytes arrive, so a false claim costs nothing.
func readBlocks(r io.Reader, claimed int) ([][]byte, error) {
	var blocks [][]byte
	for held := 0; held < claimed; {
		block := make([]byte, min(blockBytes, claimed-held))
		n, err := io.ReadFull(r, block)
		if held += n; endedEarly(err) {
			return nil, fmt.Errorf("the header claims %d bytes of data, but the file holds %d", claimed, held)
		} else if err != nil {
			return nil, err
		}
		blocks = append(blocks, block)
	}
	if _, err := io.ReadFull(r, make([]byte, 1)); err == nil {
		return nil, fmt.Errorf("the header claims %d bytes of data, but the file holds more", claimed)
	} else if err != io.EOF {
		return nil, err
	}
	return blocks, nil
}

// readHeaderBytes reads the next n bytes of an array's header.
func readHeaderBytes(r io.Reader, n int) ([]byte, error) {
	header := make([]byte, n)
	_, err := io.ReadFull(r, header)
	if endedEarly(err) {
		err = errors.New("the file ends inside its header")
	}
	return header, err
}

func endedEarly(err error) bool { return err == io.EOF || err == io.ErrUnexpectedEOF }
