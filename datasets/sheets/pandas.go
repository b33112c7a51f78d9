package sheets

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
)

// pandasMetadata is what pandas says of a DataFrame that it has stored as Parquet.
type pandasMetadata struct {
	index   []string
	columns map[string]pandasColumn
}

type pandasColumn struct {
	Name       string `json:"name"`
	FieldName  string `json:"field_name"` // the name in the file; older versions leave it out
	PandasType string `json:"pandas_type"`
	NumpyType  string `json:"numpy_type"`
}

func pandasMetadataOf(file *parquet.File) pandasMetadata {
	var stored struct {
		Index   []string       `json:"index_columns"`
		Columns []pandasColumn `json:"columns"`
	}
	text, _ := file.Lookup("pandas")
	// Unmarshal skips what is no string, such as a RangeIndex, which has no column, and goes on with the rest.
	_ = json.Unmarshal([]byte(text), &stored)
	m := pandasMetadata{stored.Index, map[string]pandasColumn{}}
	for _, c := range stored.Columns {
		m.columns[cmp.Or(c.FieldName, c.Name)] = c
	}
	return m
}

func (m pandasMetadata) isIndex(name string) bool {
	return name != "" && slices.Contains(m.index, name)
}

func (m pandasMetadata) isCategory(name string) bool {
	return m.columns[name].PandasType == "categorical"
}

func (m pandasMetadata) numpyType(name string) string { return m.columns[name].NumpyType }

// notATime is pandas' NaT as a count of ticks. fastparquet stores it as it is in a column that allows no nulls.
const notATime = math.MinInt64

func isPandasTime(numpyType string) bool {
	family, _, _ := strings.Cut(numpyType, "[")
	return family == "datetime64" || family == "timedelta64" || family == "period"
}

// typeParameter returns the M of period[M].
func typeParameter(numpyType, family string) (string, bool) {
	parameter, ok := strings.CutPrefix(numpyType, family+"[")
	return strings.TrimSuffix(parameter, "]"), ok
}

// numpyTicks has the units of timedelta64 and of periods, with their names before pandas 2.2.
var numpyTicks = map[string]time.Duration{
	"D": day, "h": time.Hour, "H": time.Hour, "min": time.Minute, "T": time.Minute, "s": time.Second, "S": time.Second,
	"ms": time.Millisecond, "us": time.Microsecond, "ns": time.Nanosecond,
}

var monthsOfPeriod = map[string]int{"M": 1, "Q-DEC": 3, "Y-DEC": 12, "A-DEC": 12}

// periodSpeller writes a period as the moment that it starts. It is nil for other frequencies, such as fiscal years.
func periodSpeller(frequency string) speller {
	switch tick, months := numpyTicks[frequency], monthsOfPeriod[frequency]; {
	case tick == day:
		return timeType{tick, time.DateOnly}.spell
	case tick != 0:
		return timeType{tick, stampLayout}.spell
	case months != 0:
		return func(v parquet.Value) cell {
			return cell{text: time.Unix(0, 0).UTC().AddDate(0, months*int(integer(v)), 0).Format(time.DateOnly)}
		}
	}
	return nil
}
