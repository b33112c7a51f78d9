package sheets

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/saddle/saddle/datasets/internal/tabular"
)

const maxParquetBytes = 1 << 30

func writeParquet(data []byte, w *rowWriter) error {
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return fmt.Errorf("is a damaged Parquet file: %w", err)
	}
	paths := file.Schema().Columns()
	if float64(file.NumRows())*float64(len(paths)) > 4*tabular.MaxValues { // some columns may not be chosen
		return tabular.ErrTooLarge
	}
	var cells []string
	places, spellers := make([]int, len(paths)), make([]func(parquet.Value) string, len(paths))
	for _, path := range paths {
		if leaf, _ := file.Schema().Lookup(path...); len(path) == 1 && leaf.MaxRepetitionLevel == 0 {
			places[leaf.ColumnIndex], spellers[leaf.ColumnIndex], cells = len(cells), speller(leaf.Node.Type()), append(cells, path[0])
		} else {
			w.notes = append(w.notes, fmt.Sprintf("left out, as a list or a record: %.40q", path[0]))
		}
	}
	if err := w.Write(cells); err != nil {
		return err
	}
	buffer := make([]parquet.Row, 256)
	for _, group := range file.RowGroups() {
		rows := group.Rows()
		for more := true; more; {
			n, err := rows.ReadRows(buffer)
			if more = err == nil; !more && err != io.EOF {
				return fmt.Errorf("is a damaged Parquet file: %w", err)
			}
			for _, row := range buffer[:n] {
				for _, v := range row {
					if spell := spellers[v.Column()]; spell != nil && v.IsNull() {
						cells[places[v.Column()]] = "NA" // so that a row of nulls is no empty line
					} else if spell != nil {
						cells[places[v.Column()]] = spell(v)
					}
				}
				if err := w.Write(cells); err != nil {
					return err
				}
			}
		}
		_ = rows.Close()
	}
	return nil
}

// speller returns what writes a value of some type as text.
func speller(t parquet.Type) func(parquet.Value) string {
	const julian1970, stamp = 2440588, "2006-01-02 15:04:05.999999"
	moment := func(unit format.TimeUnit, layout string) func(parquet.Value) string {
		ticks := int64(time.Second / unit.Value.Duration())
		return func(v parquet.Value) string {
			return time.Unix(integer(v)/ticks, integer(v)%ticks*(1e9/ticks)).UTC().Format(layout)
		}
	}
	switch logical := cmp.Or(t.LogicalType(), &format.LogicalType{}).Value.(type) {
	case *format.TimestampType:
		return moment(logical.Unit, stamp)
	case *format.TimeType:
		return moment(logical.Unit, "15:04:05.999999")
	case *format.DateType:
		return func(v parquet.Value) string { return time.Unix(24*60*60*integer(v), 0).UTC().Format(time.DateOnly) }
	case *format.DecimalType:
		return func(v parquet.Value) string { return fmt.Sprintf("%se%d", unscaled(v), -logical.Scale) }
	case *format.IntType:
		if unused := 64 - logical.BitWidth; !logical.IsSigned {
			return func(v parquet.Value) string { return strconv.FormatUint(v.Uint64()<<unused>>unused, 10) }
		}
	}
	switch {
	case t.Kind() == parquet.Int96:
		return func(v parquet.Value) string {
			parts := v.Int96()
			return time.Unix(24*60*60*(int64(parts[2])-julian1970), int64(parts[1])<<32|int64(parts[0])).UTC().Format(stamp)
		}
	case t.Kind() == parquet.Double:
		return func(v parquet.Value) string { return strconv.FormatFloat(v.Double(), 'g', -1, 64) }
	case t.Kind() == parquet.Float:
		return func(v parquet.Value) string { return strconv.FormatFloat(float64(v.Float()), 'g', -1, 32) }
	case t.Kind() == parquet.FixedLenByteArray: // such as a UUID
		return func(v parquet.Value) string { return fmt.Sprintf("0x%x", v.ByteArray()) }
	}
	return parquet.Value.String
}

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

// unscaled returns the digits of a decimal, which may be stored as big-endian two's complement.
func unscaled(v parquet.Value) *big.Int {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return big.NewInt(integer(v))
	}
	digits, raw := new(big.Int).SetBytes(v.ByteArray()), v.ByteArray()
	if len(raw) > 0 && raw[0] >= 0x80 {
		digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	return digits
}
