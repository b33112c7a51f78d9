package datasets

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

var mixed = ReadOptions{Mixed: true, KeepGaps: true}

func (o ReadOptions) but(change func(*ReadOptions)) ReadOptions {
	change(&o)
	return o
}

// spelt writes a table's kinds, its rows as they format, and its notes.
func spelt(t *Table) string {
	var cells []string
	for j, name := range t.Columns {
		cells = append(cells, fmt.Sprint(name, ":", t.Kind(j).Type, t.Kind(j).Levels))
	}
	for i, x := range t.Values {
		cells = append(cells, t.Kind(i%t.Width()).Format(x))
	}
	return fmt.Sprint(strings.Join(cells, "|"), " ", t.Values, t.Labels, t.Notes)
}

func TestKinds(t *testing.T) {
	matrix := ReadOptions{Matrix: true}
	for _, c := range []struct {
		content string
		opts    ReadOptions
		want    string
	}{
		{"g,n,x\nb,1,0.5\nA,NA,1\nb,3,\nNone,1,2\n,2,2\nb,1,1\n", mixed, "g:category[A b None]|n:whole number[]|x:number[]|b|1|0.5|A||1|b|3||None|1|2||2|2"},
		{"f,y\nTrue,1\nFALSE,2\ntrue,5\n", mixed, "f:true/false[FALSE True]|y:whole number[]|True|1|FALSE|2|True|5"},
		{"p,r\n\"$1,200\",7%\n-$5.50,0\n($3),12.5 %\n", mixed, "$1200|7%|-$5.5|0%|-$3|12.5% [1200 0.07 -5.5 0 -3 0.125]"},
		{"p;y\n1.200,50 €;1\n3 €;5\n", mixed, "1200.5€|1|3€|5"},
		{"z,y\n010,1\n9,5\n010,2\n", mixed.but(func(o *ReadOptions) { o.Categorical = []string{"Z"} }), "z:category[9 010]"},
		{"d,y\n13/01/2024,1\n02/03/2024,5\n", mixed, "13/01/2024|1|02/03/2024|5 [19735 1 19784 5]"},
		{"d,y\n1/2/2024,1\n2/3/2024,5\n", mixed.but(func(o *ReadOptions) { o.Dates = "mdy" }), "1/2/2024|1|2/3/2024|5 [19724 1 19756 5]"},
		{"d,y\n1970-01-02T12:00:00Z,1\n1970-01-02T12:00:00+06:00,5\n", mixed, "[1.5 1 1.25 5]"},
		{"t,y\n6:00 AM,1\n6:00 PM,5\n", mixed, "6:00 AM|1|6:00 PM|5 [0.25 1 0.75 5]"},
		{"zip,y\n02139,1\n94110,5\n", mixed, "loses its leading zeros"},
		{"x\n1.200\n2.500\n", mixed, "the point is taken as a decimal point"},
		{"g,y\nMale,1\nmale.,5\nMale,2\n", mixed, `has both "Male" and "male."`},
		{"a,b\nx,p\ny,p\nx,q\n", mixed, "a:category[x y]|b:category[p q]"},
		{"g,x\na,1\nb,\nc,5\na,2\n", mixed.but(func(o *ReadOptions) { o.DropIncomplete = true }), "g:category[a c]"},

		{"name,x,y\nAl,2,1\n,7,3\nBo,1,3\nCy,2,2\n", ReadOptions{Mixed: true}, `[2 1 7 3 1 3 2 2] [[] []] [left out, as text that differs in nearly every row: "name"]`},
		{"name,x\nAl,2\nBo,1\nCy,2\n", mixed.but(func(o *ReadOptions) { o.Columns = []string{"name", "x"} }), "name:category"},
		{"k,x,y\n1,5,1\n2,1,2\n3,4,4\n4,2,5\n5,8,7\n", ReadOptions{}, `row numbers: "k"`},
		{"x,y,user_id\n5,1,907\n1,2,13\n4,4,55\n", ReadOptions{}, `row numbers: "user_id"`},
		{"Day,x,y\n1,5,1\n2,1,2\n3,4,4\n4,2,5\n5,8,7\n", ReadOptions{}, "Day:number"},
		{"k,y\n1,1\n2,2\n3,4\n4,5\n5,7\n", ReadOptions{}, "k:number"},
		{"k,x,y\n1,5,1\n2,1,2\n3,4,4\n4,2,5\n5,8,7\n", ReadOptions{Keep: []string{"k"}}, "k:number"},
		{"rownames,x,y\n1,5,1\n2,1,2\n3,4,4\nTotal,10,7\n", ReadOptions{Verbatim: true, Exclude: []string{"rownames"}}, "[5 1 1 2 4 4 10 7]"},
		{"year,cost\n2020,$5\n2021,$1\n2022,$4\nTotal,$10\n", mixed, "[2020 5 2021 1 2022 4] [[] []] [line 5 is left out"},
		{"x,y\n5,1\n1,2\n4,4\n10,7\n", ReadOptions{}, "line 5 is left out"},
		{"firm,x,y\nBP,5,1\nEni,1,2\nOMV,4,4\nTotal,7,3\n", mixed, "[5 1 1 2 4 4 7 3]"},
		{",,x,y\n,,1,2\n,,5,4\n", mixed, "x:whole number[]|y:whole number[]|1|2|5|4"},

		{"tag,x\n```go,1\nb,2\n", only("x"), "[1 2]"},
		{"note,x\n\"" + strings.Repeat("line\n", 300) + "\",1\nb,2\n", only("x"), "[1 2]"},
		{"'=1+1,y\n1,2\n", only("=1+1"), "[1]"},

		{"Strategy,L,R\nUp,3,-1\nDown,-2,1\n", matrix, "[3 -1 -2 1] [[Up Down] [L R]] []"},
		{",10,20\n10,3,-1\n20,-2,1\n", matrix, "[3 -1 -2 1] [[10 20] [10 20]] []"},
		{"bid,10,20\n10,3,-1\n20,-2,1\n", matrix, "[3 -1 -2 1] [[10 20] [10 20]]"},
		{"row,L,R\n1,3,-1\n2,-2,1\n", matrix, "[3 -1 -2 1] [[1 2] [L R]] []"},
		{"Up,3,-1\nDown,-2,1\n", matrix, "[3 -1 -2 1] [[Up Down] []]"},
		{"L,R\n1,-1\n2,1\n", matrix, "[1 -1 2 1] [[] [L R]]"},
		{"0,1\n1,0\n", matrix, "[0 1 1 0] [[] []]"},
		{"L;R\n1,5;2,5\n0,5;1,0\n", matrix, "[1.5 2.5 0.5 1]"},
		{"L,R,\n1,-1,\n2,1,\n", matrix, "empty cells after column 2"},
	} {
		if table, err := readString(c.content, c.opts); err != nil {
			t.Errorf("%.60q: %v", c.content, err)
		} else if got := spelt(table); !strings.Contains(got, c.want) {
			t.Errorf("%.60q: got %s, want %s", c.content, got, c.want)
		}
	}
}

func TestUnclearKindsAreRefused(t *testing.T) {
	late := "x,y\n" + strings.Repeat("1,2\n", 300)
	for _, c := range []struct {
		content string
		opts    ReadOptions
		is      error
		want    string
	}{
		{"x,y\n1,1\noops,5\n3,2\n", mixed, ErrNotNumeric, `line 3, column "x": "oops"`},
		{late + "1,oops\n", mixed, ErrNotNumeric, `line 302, column "y"`},
		{late + "1,5%\n", mixed, ErrNotNumeric, "line 302"},
		{"x,y\n$1,1\n€2,5\n", mixed, ErrNotNumeric, "line 3"},
		{"x,y\n5%,1\n7,5\n", mixed, ErrNotNumeric, "line 3"},
		{"d,y\n01/02/2024,1\n03/02/2024,5\n", mixed, ErrDateOrder, "line 2"},
		{"d,y\n2024-01-01,1\n2024-01-02,1\n2024-02-30,5\n", mixed, ErrNotDate, "line 4"},
		{"d,y\n13/01/2024,1\n01/13/2024,5\n", mixed, ErrNotDate, "line 3"},
		{"g,y\na,1\n,5\na,2\n", ReadOptions{Mixed: true}, ErrIncomplete, "line 3"},
		{",C,D\nC,\"3,3\",\"0,5\"\nD,\"5,0\",\"1,1\"\n", ReadOptions{Matrix: true}, nil, "zero-sum"},
		{"C;(3, 3);(0, 5)\nD;(5, 0);(-1, -1)\n", ReadOptions{Matrix: true}, nil, "zero-sum"},
		{"0,1\n5,2\n3,4\n", ReadOptions{Matrix: true}, ErrHeader, "column numbers"},
		{gzipped("x\n1\n" + strings.Repeat("\n", 3<<20)), ReadOptions{}, nil, "empty lines"},
	} {
		if _, err := readString(c.content, c.opts); err == nil || c.is != nil && !errors.Is(err, c.is) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %q", c.content, err, c.want)
		}
	}
}

func TestDatesComeBackInTheirSpelling(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, layout := range []string{
		time.DateOnly, time.DateTime, time.RFC3339, time.Kitchen, "15:04", "2006/01/02", "02.01.2006", "1/2/2006 15:04", "01/02/06", "2-Jan-06",
		"Jan 2, 2006", "02 January 2006", "2006-01", "2006-01-02 15:04:05.000", "2006-01-02 15:04:05-07:00", "1/2/2006 3:04:05 PM",
	} {
		content, want := "when;y\n", []string{}
		for range 40 {
			want = append(want, time.UnixMilli(rng.Int64N(2e12)).UTC().Format(layout))
			content += want[len(want)-1] + ";1\n"
		}
		table, err := readString(content, mixed)
		if err != nil {
			t.Fatal(layout, err)
		}
		for i, text := range want {
			if got := table.Kinds[0].Format(table.Row(i)[0]); got != text {
				t.Fatalf("%s comes back as %s", text, got)
			}
		}
	}
}
