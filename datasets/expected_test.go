package datasets

import (
	"fmt"
	"testing"

	"github.com/saddle/saddle/datasets/column"
)

func expecting(kind column.Kind) ReadOptions {
	return ReadOptions{Mixed: true, Verbatim: true, KeepGaps: true, Columns: []string{"v"}, Expected: []column.Kind{kind}}
}

func TestABadDateForAFitIsNamed(t *testing.T) {
	for _, layout := range []string{"20060102", "2006-01-02"} {
		opts := expecting(column.Kind{Type: column.Date, Layout: layout})
		withRemedy := opts.but(func(o *ReadOptions) { o.Missing = []string{"20240230", "2024-02-30"} })
		for _, c := range []readingCase{
			{"v,x\n20240230,1\n", opts, `line 2, column "v": "20240230" is not a date`},
			{"v,x\n20240120,1\n20240230,1\n", opts, `line 3, column "v": "20240230" is not a date`},
			{"v,x\n2024-01-20,1\n2024-02-30,1\n", opts, `line 3, column "v": "2024-02-30" is not a date`},
		} {
			checkReadings(t, []readingCase{c, {c.content, withRemedy, "v:date"}})
		}
	}
}

func TestAnOrderOfDatesThatIsNotTheFitsIsNoted(t *testing.T) {
	dayFirst := expecting(column.Kind{Type: column.Date, Layout: "02/01/2006"})
	for content, notes := range map[string]int{"01/02/2024,1\n01/13/2024,1\n": 1, "01/02/2024,1\n13/01/2024,1\n": 0, "2024-01-13,1\n": 0} {
		if table, err := readString("v,x\n"+content, dayFirst); err != nil || len(table.Notes) != notes {
			t.Errorf("%q gives %v, %v", content, table, err)
		}
	}
}

func TestDurationsAreDays(t *testing.T) {
	number := expecting(column.Kind{Type: column.Number})
	checkReadings(t, []readingCase{
		{"v,x\n0 days 06:00:00,1\n-1 days +12:00:00,2\n2 days 00:00:00.864000,3\n", number, "[0.25 -0.5 2.00001]"},
		{"v;x\n0 days 06:00:00;1,5\n1 days 12:00:00;2,5\n", mixed, "[0.25 1.5 1.5 2.5]"},
		{"v,x\n3 days,1\n0 days,2\n", number, "read as numbers of days"},
		{"v,x\n7 days,1\n30 days,2\n7 days,5\n", mixed, "v:category"},
		{"v,x\n0 days 06:00:00,1\n0 days 06:00:00,5\n", mixed.but(func(o *ReadOptions) { o.Rules = 1 }), "v:category"},
	})
}

func TestArraysRecordTheirRules(t *testing.T) {
	header := "{'descr': '|i1', 'fortran_order': False, 'shape': (2, 2)}"
	content := "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + "\x01\x02\x03\x04"
	for given, want := range map[int]int{0: LatestRules, 1: 1} {
		if table, err := readString(content, ReadOptions{Mixed: true, Rules: given}); err != nil || table.Notation.Rules != want {
			t.Errorf("under the rules %d: got %v, %v", given, table, err)
		}
	}
}

func TestANumberAfterABlankLineIsKept(t *testing.T) {
	fit := ReadOptions{Columns: []string{"c1"}, Expected: []column.Kind{{Type: column.Number}}, Mixed: true, KeepGaps: true}
	for _, header := range []string{"c1\n", ""} {
		table, err := readString(header+"1\n\n2\n\n\n3.5\n", fit)
		if err != nil || fmt.Sprint(table.Values) != "[1 NaN 2 NaN NaN 3.5]" {
			t.Errorf("under %q: got %v, %v", header, table, err)
		}
	}
}
