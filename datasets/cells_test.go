package datasets

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

type readingCase struct {
	content string
	opts    ReadOptions
	want    string // a part of the table as spelt, or of the error
}

func checkReadings(t *testing.T, cases []readingCase) {
	t.Helper()
	for _, c := range cases {
		var table *Table
		err := tabular.Options(c.opts).Check()
		if err == nil {
			table, err = readString(c.content, c.opts)
		}
		got := fmt.Sprint(err)
		if err == nil {
			got = spelt(table)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%.80q: got %s, want %s", c.content, got, c.want)
		}
	}
}

func missing(cells ...string) ReadOptions {
	return mixed.but(func(o *ReadOptions) { o.Missing = cells })
}

func TestWhatCountsAsMissing(t *testing.T) {
	keepNA := mixed.but(func(o *ReadOptions) { o.NotMissing = []string{"NA"} })
	checkReadings(t, []readingCase{
		{"g,y\n\"EU\",1\n\"NA\",5\nNA,2\n\"\",3\n", mixed, "g:category[EU NA]|y:whole number[]|EU|1|NA|5||2||3"},
		{"g,y\nEU,1\n\"NA\",5\nNA,2\n", keepNA, "g:category[EU NA]|y:whole number[]|EU|1|NA|5|NA|2"},
		{"g,y\nEU,1\n\"NA\",5\n", missing("NA"), "g:category[EU]"},
		{"g,y\na,\"1\"\na,\"NA\"\n", keepNA, "y:whole number[]|a|1|a| "},
		{"d,y\n2024-01-01,1\n\"NA\",5\n", mixed, "d:date[]"},
		{"c,y\nZA,1\nNA,5\nBW,2\nZA,9\n", mixed, "c:category[BW NA ZA]"},
		{"c,y\nZA,1\nNA,5\nBW,NA\nZA,9\n", mixed, "c:category[BW ZA]"},
		{"c,y\n\"ZA\",1\nNA,5\n\"BW\",2\n", mixed, "c:category[BW ZA]"},
		{"c,y\nNY,1\nNA,5\nCA,2\n", mixed, "taken as a missing value, though"},
		{"x,y\n-999.0,1\n2.5,-999\n3,4\n", missing("-999"), "[NaN 1 2.5 NaN 3 4]"},
		{"x;y\n" + strings.Repeat("1;2\n", 300) + "-9,9;7\n", missing("-9.9"), " NaN 7]"},
		{"x,g\nunknown,unknown\n2,a\n3,a\n", missing("unknown"), "x:whole number[]|g:category[a]|||2|a"},
		{"x,y\n1,2\n3,4\n", keepNA.but(func(o *ReadOptions) { o.Missing = []string{"NA"} }), "both missing and not"},
	})
}

func TestLargeAmounts(t *testing.T) {
	checkReadings(t, []readingCase{
		{"b\n$5.5M\n$750K\n$1.1bn\n-$2 million\n($3k)\n$40\n", mixed, "[5.5e+06 750000 1.1e+09 -2e+06 -3000 40]"},
		{"b;y\n5,5 Mio. €;1\n750 k€;2\n2 M€;7\n", mixed, "5500000€|1|750000€|2|2000000€|7"},
		{"b\nUSD 5m\nUSD 7.25m\n", mixed, "[5e+06 7.25e+06]"},
		{"b\n5M EUR\n7K EUR\n", mixed, "[5e+06 7000]"},
		{"b\n5M€\n7M€\n", mixed, "5M€|7M€ [5 7]"},
		{"b\n5K€\n7M€\n", mixed, "[5000 7e+06]"},
		{"b\n5T€\n7M€\n", mixed, "in the unit of the rest"},
		{"b\n$5M\n$6M\n3.2\n", mixed, `"3.2" is not a number in the unit`},
		{"b\n$5M\n€6M\n", mixed, "in the unit of the rest"},
		{"b\n" + strings.Repeat("1\n", 300) + "$5M\n", mixed, "in the unit of the rest"},
		{"h,y\n5m,1\n1.5m,2\n12m,7\n", mixed, `left out, as numbers with letters after them, such as "5m"`},
		{"h\n5.5M\n750K\n12M\n", mixed.but(func(o *ReadOptions) { o.Columns = []string{"h"} }), "is read as a category, since"},
		{"tv,y\n4K,1\n8K,2\n4K,7\n", mixed, "[0 1 1 2 0 7] [[] []] []"},
	})
}

func TestDatesWithoutSeparators(t *testing.T) {
	checkReadings(t, []readingCase{
		{"OrderDate\n19700102\n19700201.0\nNA\n", mixed, "19700102|19700201| [1 31 NaN]"},
		{"month\n197002\n197101\n", mixed, "[31 365]"},
		{"at\n19700102T120000\n", mixed, "[1.5]"},
		{"date\n20240131\n20240130\n20240230\n", mixed, `line 4, column "date": "20240230" is not a date`},
		{"date\n20240131\n20240130\n99999999\n", missing("99999999"), "20240131|20240130| "},
		{"date\n31012024\n01022024\n", mixed, "write them as 2024-01-31"},
		{"update\n20240101\n20240102\n", mixed, "put the word date in its name"},
		{"week\n202401\n202402\n", mixed, "[202401 202402] [[] []] []"},
		{"serial\n20240101\n20240102\n20240103\n20240104\n20240105\n20240106\n", mixed, "serial:whole number"},
		{"class_id\n20240101\n20240202\n20240303\n20240404\n20240505\n", mixed, "class_id:whole number"},
	})
	rng := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		numbers, dates := "v\n", "v\n"
		start, spread := 19_000_000+rng.IntN(2_000_000), 1<<rng.IntN(21)
		layout := []string{"20060102", "200601021504", "20060102150405"}[rng.IntN(3)]
		for range 8 + rng.IntN(20) {
			numbers += fmt.Sprintln(start + rng.IntN(spread))
			dates += fmt.Sprintln(time.Unix(rng.Int64N(2e9), 0).UTC().Format(layout))
		}
		if table, err := readString(numbers, mixed); err != nil || table.Kinds[0].Type != column.Whole {
			t.Fatalf("%q is not read as numbers: %v", numbers, err)
		}
		if table, err := readString(dates, mixed); err != nil || !strings.Contains(spelt(table), "date[]"+strings.ReplaceAll(dates[1:len(dates)-1], "\n", "|")) {
			t.Fatalf("%q does not come back as dates: %v", dates, err)
		}
	}
}

// counting returns a table of three columns, of which one has the name and counts from 1.
func counting(name string, place int) string {
	var content string
	for i, row := range [][]string{{"a", "b"}, {"5", "1"}, {"1", "2"}, {"4", "4"}, {"2", "5"}, {"8", "7"}} {
		count := fmt.Sprint(i)
		if i == 0 {
			count = name
		}
		content += strings.Join(slices.Insert(row, place, count), ",") + "\n"
	}
	return content
}

func TestOnlyAFirstOrNamedCountIsRowNumbers(t *testing.T) {
	for name, dropped := range map[string][3]bool{"k": {true}, "trend": {}, "day": {}, "index": {true, true, true}, "user_id": {true, true, true}} {
		for place, want := range dropped {
			if table, err := readString(counting(name, place), mixed); err != nil || (table.Width() == 2) != want {
				t.Errorf("%s in place %d: %v, %v", name, place, table, err)
			}
		}
	}
	checkReadings(t, []readingCase{{counting("k", 1), mixed.but(func(o *ReadOptions) { o.Exclude = []string{"a"} }), "k:whole"}})
}

func TestFirstRulesStayAsTheyWere(t *testing.T) {
	first := mixed.but(func(o *ReadOptions) { o.Rules = 1 })
	checkReadings(t, []readingCase{
		{counting("trend", 1), first, `row numbers: "trend"`},
		{"g,c\nEU,ZA\n\"NA\",NA\nEU,BW\n", first, "g:category[EU]|c:category[BW ZA]"},
		{"date\n20240131\n20240201\n", first, "date:whole number"},
		{"b\n$5M\n$7K\n$5M\n", first, "b:category[$5M $7K]"},
		{"x\n1\n", ReadOptions{Rules: LatestRules + 1}, "editions 1 to"},
	})
}

// after returns the options for reading a file like an earlier one.
func after(t *testing.T, earlier string) ReadOptions {
	table, err := readString(earlier, mixed)
	if err != nil {
		t.Fatal(err)
	}
	return mixed.but(func(o *ReadOptions) {
		o.Verbatim, o.Columns, o.Expected, o.UsualDecimal = true, table.Columns, table.Kinds, table.Notation.Decimal
		for j, kind := range table.Kinds {
			if kind.Type == column.Category {
				o.Categorical = append(o.Categorical, table.Columns[j])
			}
		}
	})
}

func TestAnEarlierFileSettlesWhatIsOpen(t *testing.T) {
	comma, point, alone := after(t, "a;b\n1,5;2\n"), after(t, "a,b\n1.5,2\n"), after(t, "a\n1.5\n")
	dates, levels := after(t, "d,e\n13/01/1970,14/01/1970\n"), after(t, "g,b\n\"NA\",1\nEU,2\n")
	checkReadings(t, []readingCase{
		{"a,b\n1.200,3\n", comma, "[1200 3]"},
		{"a,b\n$1.200,3\n", comma, "[1200 3]"},
		{"a;b\n1,200;3\n", point, "[1200 3]"},
		{"a,b\n1.200,0.5\n", comma, "[1.2 0.5]"},
		{"a,b,target\n1.200,3,0.5\n", comma, "[1.2 3]"},
		{"a,b\n" + strings.Repeat("1.200,3\n", 300) + "1,0.5\n", comma, " 1.2 3 1 0.5]"},
		{"a,b\n1.200,$0.5\n", comma, "[1.2 0.5]"},
		{"a\n1,200\n2,500\n", alone, "[1200 2500]"},
		{"a\n1,2\n2,5\n", alone, "[1.2 2.5]"},
		{"d,e\n02/01/1970,03/01/1970\n", dates, "[1 2]"},
		{"d,e\n01/02/1970,01/13/1970\n", dates, "[1 12]"},
		{"d,e\n19700102,\n", dates, "d:date[]|e:date[]|19700102| [1 NaN]"},
		{"date\n20240131\n", after(t, "date\n5\n"), "[2.0240131e+07]"},
		{"b\n5 M€\n", after(t, "b\n5M€\n7K€\n"), "[5e+06]"},
		{"g,b\nNA,1\nEU,2\n", levels, "NA|1|EU|2"},
		{"g,b\nNA,1\n\"EU\",2\n", levels, "||1|EU|2"},
		{"a,b\n,\n1,2\n\n,\n3,4\n,\n\n", point, "[NaN NaN 1 2 NaN NaN 3 4 NaN NaN]"},
		{"a\n\n1\n\n3\n\"\"\n\n", alone, "[NaN 1 NaN 3 NaN]"},
	})
}

// Following any remedy of each error must end in a table, whatever is wrong with the cells.
func TestRemediesWork(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	sound := [][]string{{"1", "2.5", "7"}, {"$1", "$2M"}, {"5%", "7%"}, {"a", "b"}, {"2024-01-02", "2024-03-04"}, {"01/02/2024", "03/04/2024"}, {"20240102", "20240304"}}
	flaws := []string{"", "NA", "oops", "n.d.", "€3", "?"}
	for range trials(500) {
		opts := ReadOptions{Mixed: true, WithLast: true, KeepGaps: rng.IntN(2) == 0}
		content, kinds := "x,date,y\n", rng.Perm(len(sound))[:3]
		for row := range 14 {
			var cells []string
			for _, kind := range kinds {
				choices := sound[kind]
				if row > 9 && rng.IntN(5) == 0 {
					choices = flaws
				}
				cells = append(cells, choices[rng.IntN(len(choices))])
			}
			content += strings.Join(cells, ",") + "\n"
		}
		_, err := readString(content, opts)
		for tries := 0; err != nil; tries++ {
			var cell *CellError
			if !errors.As(err, &cell) || len(cell.Remedies) == 0 || tries > 12 {
				t.Fatalf("%q with %+v: %v", content, opts, err)
			}
			remedy, before := cell.Remedies[rng.IntN(len(cell.Remedies))], err.Error()
			opts.Missing, opts.NotMissing = append(opts.Missing, remedy.Missing...), append(opts.NotMissing, remedy.NotMissing...)
			opts.Exclude, opts.Categorical = append(opts.Exclude, remedy.Exclude...), append(opts.Categorical, remedy.Categorical...)
			opts.DropIncomplete, opts.Dates = opts.DropIncomplete || remedy.DropIncomplete, opts.Dates+remedy.Dates
			if _, err = readString(content, opts); fmt.Sprint(err) == before {
				t.Fatalf("%q: %+v does not help with %v", content, remedy, err)
			}
		}
	}
}

func TestArraysTakeMissingNumbers(t *testing.T) {
	const idx = "\x00\x00\x08\x01\x00\x00\x00\x03\x01\xff\x02" // a column of three bytes
	checkReadings(t, []readingCase{{idx, missing("255"), "[1 NaN 2]"}})
}

func TestDroppingIsNotAdvisedWhereNoRowWouldBeLeft(t *testing.T) {
	checkReadings(t, []readingCase{{"x,z,y\n1,2\n2,3\n", mixed, "do not fit either"}})
	var cell *CellError
	if _, err := readString("x,y\n1,\n,3\n", ReadOptions{}); !errors.As(err, &cell) || slices.ContainsFunc(cell.Remedies, func(r Remedy) bool { return r.DropIncomplete }) {
		t.Errorf("got %v, with %+v", err, cell)
	}
}
