package sheets

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/saddle/saddle/internal/half"
)

const (
	day         = 24 * time.Hour
	clockLayout = "15:04:05.999999"
	stampLayout = time.DateOnly + " " + clockLayout
	zonedLayout = stampLayout + "Z07:00"
)

// A speller writes a value that is not null.
type speller func(parquet.Value) cell

// A columnType is all that a file says of the values in one column.
type columnType struct {
	parquet.Type
	name            string
	element         format.SchemaElement // which has the annotations that Type lacks
	arrow           timeType
	numpy           string
	fromFastparquet bool
	firstRules      bool
	note            func(format string, args ...any)
}

func logicalType(t parquet.Type) format.LogicalTypeValue {
	if logical := t.LogicalType(); logical != nil {
		return logical.Value
	}
	return nil
}

// speller returns nil for the type that has only nulls.
func (t columnType) speller() speller {
	spell := t.typeSpeller()
	if spell == nil || t.Kind() != parquet.Int64 || !isPandasTime(t.numpy) {
		return spell
	}
	return func(v parquet.Value) cell {
		if v.Int64() == notATime {
			return null
		}
		return spell(v)
	}
}

func (t columnType) typeSpeller() speller {
	switch logical := logicalType(t.Type).(type) {
	case *format.NullType:
		return nil
	case *format.TimestampType:
		if logical.IsAdjustedToUTC && !t.firstRules {
			return timeType{logical.Unit.Value.Duration(), zonedLayout}.spell
		}
		return timeType{logical.Unit.Value.Duration(), stampLayout}.spell
	case *format.TimeType:
		if strings.HasPrefix(t.numpy, "timedelta64") { // as fastparquet stores a duration
			return timeType{tick: logical.Unit.Value.Duration()}.spell
		}
		return timeType{logical.Unit.Value.Duration(), clockLayout}.spell
	case *format.DateType:
		return timeType{day, time.DateOnly}.spell
	case *format.DecimalType:
		return func(v parquet.Value) cell { return cell{text: fmt.Sprintf("%se%d", unscaled(v), -logical.Scale)} }
	case *format.IntType:
		if unused := 64 - logical.BitWidth; !logical.IsSigned {
			return func(v parquet.Value) cell { return cell{text: strconv.FormatUint(v.Uint64()<<unused>>unused, 10)} }
		}
	}
	switch t.Kind() {
	case parquet.Int32, parquet.Int64:
		return t.integerSpeller()
	case parquet.Int96:
		return t.int96Speller()
	case parquet.Double:
		return func(v parquet.Value) cell { return spellFloat(v.Double(), 64) }
	case parquet.Float:
		return func(v parquet.Value) cell { return spellFloat(float64(v.Float()), 32) }
	case parquet.FixedLenByteArray:
		return t.fixedBytesSpeller()
	case parquet.ByteArray:
		return spellText
	}
	return func(v parquet.Value) cell { return cell{text: v.String()} }
}

// integerSpeller knows the times that Parquet has no type for, and that Arrow and pandas therefore store as integers.
func (t columnType) integerSpeller() speller {
	if t.arrow.tick != 0 {
		return t.arrow.spell
	}
	if frequency, ok := typeParameter(t.numpy, "period"); ok {
		if spell := periodSpeller(frequency); spell != nil {
			return spell
		}
		t.note("%.40q is read as a count of pandas' periods of frequency %.20q since 1970, not as dates", t.name, frequency)
	}
	if unit, ok := typeParameter(t.numpy, "timedelta64"); ok && numpyTicks[unit] != 0 {
		return timeType{tick: numpyTicks[unit]}.spell
	}
	return func(v parquet.Value) cell { return cell{text: strconv.FormatInt(integer(v), 10)} }
}

func (t columnType) fixedBytesSpeller() speller {
	_, isHalf := t.element.LogicalType.Value.(*format.Float16Type)
	isInterval := t.element.ConvertedType.Valid && t.element.ConvertedType.V == deprecated.Interval
	switch {
	case isHalf && !t.firstRules:
		return func(v parquet.Value) cell {
			return spellFloat(half.Float(binary.LittleEndian.Uint16(v.ByteArray())), 64)
		}
	case isInterval && !t.firstRules:
		return t.intervalSpeller()
	}
	return func(v parquet.Value) cell { return cell{text: fmt.Sprintf("0x%x", v.ByteArray())} } // such as a UUID
}

// intervalSpeller adds up months, days and milliseconds as days.
func (t columnType) intervalSpeller() speller {
	const daysAMonth = 30 // as in DuckDB and PostgreSQL
	noted := false
	return func(v parquet.Value) cell {
		part := func(i int) float64 { return float64(int32(binary.LittleEndian.Uint32(v.ByteArray()[4*i:]))) }
		if part(0) != 0 && !noted {
			noted = true
			t.note("%.40q has intervals of months, which count as %d days each", t.name, daysAMonth)
		}
		return spellFloat(daysAMonth*part(0)+part(1)+part(2)/float64(day.Milliseconds()), 64)
	}
}

// A timeType is a count of ticks since 1970 or since midnight. With no layout it is a duration, which is read as days.
type timeType struct {
	tick   time.Duration
	layout string
}

func (t timeType) spell(v parquet.Value) cell {
	ticks := integer(v)
	if t.layout == "" {
		return spellFloat(float64(ticks)/float64(day/t.tick), 64)
	}
	perDay := int64(day / t.tick)
	midnight := time.Unix(ticks/perDay*int64(day/time.Second), 0).UTC()
	return cell{text: midnight.Add(time.Duration(ticks%perDay) * t.tick).Format(t.layout)}
}

// int96Speller reads the timestamps of Impala and Spark, which are nanoseconds and then a Julian day.
func (t columnType) int96Speller() speller {
	const julian1970 = 2440588
	// fastparquet stores coarser ticks as if they were nanoseconds, which brings the dates of 1,000 years into one.
	unit, _ := typeParameter(t.numpy, "datetime64")
	mayBeShrunk := t.fromFastparquet && unit != "" && !strings.HasPrefix(unit, "ns")
	return func(v parquet.Value) cell {
		parts := v.Int96()
		stamp := time.Unix(int64(day/time.Second)*(int64(parts[2])-julian1970), int64(parts[1])<<32|int64(parts[0])).UTC()
		if stamp.Equal(time.Unix(0, notATime)) {
			return null
		}
		if mayBeShrunk && stamp.Year() == 1970 {
			mayBeShrunk = false
			t.note("%.40q has dates in 1970, which are probably wrong, since fastparquet miswrites INT96 unless the column is in nanoseconds; "+
				"save the file without times='int96'", t.name)
		}
		return cell{text: stamp.Format(stampLayout)}
	}
}

func spellFloat(x float64, bits int) cell {
	return cell{strconv.FormatFloat(x, 'g', -1, bits), numberCell}
}

func spellText(v parquet.Value) cell { return cell{printable(string(v.ByteArray())), literalCell} }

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
