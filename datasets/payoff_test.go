package datasets

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/datasets/internal/payoff"
	"github.com/saddle/saddle/datasets/internal/source"
)

func readPayoffString(content string, opts PayoffOptions) (*payoff.Payoff, error) {
	return source.Payoffs(payoff.Options(opts)).From(strings.NewReader(content))
}

func entriesOf(p *payoff.Payoff) [][]float64 {
	rows, columns := p.Matrix.Dims()
	entries := make([][]float64, rows)
	for i := range rows {
		for j := range columns {
			entries[i] = append(entries[i], p.Matrix.At(i, j)+0) // without −0
		}
	}
	return entries
}

// describePayoff gives the entries, labels, direction and notes. The note on a missing header is left out.
func describePayoff(p *payoff.Payoff) string {
	notes := slices.DeleteFunc(slices.Clone(p.Notes), func(note string) bool { return strings.HasPrefix(note, "no header") })
	direction := map[bool]string{true: " wins"}[p.RowsMaximize]
	return fmt.Sprintf("%.4g %v%s %v", entriesOf(p), p.Labels, direction, notes)
}

// A payoffCase wants a description that begins with some text, or an error that contains it.
type payoffCase struct {
	content string
	opts    PayoffOptions
	want    string
}

func checkPayoffs(t *testing.T, cases []payoffCase) {
	t.Helper()
	for _, c := range cases {
		if p, err := readPayoffString(c.content, c.opts); err != nil {
			t.Errorf("%q: %v", c.content, err)
		} else if got := describePayoff(p); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
}

func checkRefusals(t *testing.T, cause error, cases []payoffCase) {
	t.Helper()
	for _, c := range cases {
		if p, err := readPayoffString(c.content, c.opts); err == nil {
			t.Errorf("%q: got %s, want the error %q", c.content, describePayoff(p), c.want)
		} else if !strings.Contains(err.Error(), c.want) || cause != nil && !errors.Is(err, cause) {
			t.Errorf("%q: got the error %q, want %q", c.content, err, c.want)
		}
	}
}

var detect PayoffOptions

func TestPayoffLabels(t *testing.T) {
	const game = "[[3 -1] [-2 1]] "
	checkPayoffs(t, []payoffCase{
		{"3,-1\n-2,1\n", detect, game + "[[] []] []"},
		{"Strategy,L,R\nUp,3,-1\nDown,-2,1\n", detect, game + "[[Up Down] [L R]] []"},
		{"Strategy,L,R\nUp,3,-1\nDown,-2,1\n", PayoffOptions{Verbatim: true}, game + "[[Up Down] [L R]] []"},
		{",10,20\n10,3,-1\n20,-2,1\n", detect, game + "[[10 20] [10 20]] []"},
		{"bid,10,20\n10,3,-1\n20,-2,1\n", detect, game + "[[10 20] [10 20]] []"},
		{"bid,10%,20%\n10%,3,-1\n20%,-2,1\n", detect, game + "[[10% 20%] [10% 20%]] []"},
		{",1/4,1/2\n1/4,3,-1\n1/2,-2,1\n", detect, game + "[[1/4 1/2] [1/4 1/2]] []"},
		{",7,2\n2,3,-1\n1,-2,1\n", PayoffOptions{Header: "yes"}, game + "[[2 1] [7 2]] []"},
		{",0,1\n7,3,-1\n2,-2,1\n", detect, game + "[[7 2] [0 1]] []"},
		{"row,L,R\n1,3,-1\n2,-2,1\n", detect, game + "[[1 2] [L R]] []"},
		{"row,L\n3,-1\n-2,1\n", PayoffOptions{Verbatim: true}, game + "[[] [row L]] []"},
		{",L\n3,-1\n-2,1\n", PayoffOptions{RowLabels: "no"}, game},
		{"Up,3,-1\nDown,-2,1\n", detect, game + "[[Up Down] []] []"},
		{"Strategy 1,3,-1\nStrategy 2,-2,1\n", detect, game + "[[Strategy 1 Strategy 2] []] []"},
		{"Move A,Move B\n3,-1\n-2,1\n", detect, game + "[[] [Move A Move B]] []"},
		{",(1,0),(0,1)\n(2,0),3,-1\n(0,2),-2,1\n", detect, game + "[[(2, 0) (0, 2)] [(1, 0) (0, 1)]] []"},
		{"L,M,R\n1,2,3\n4,5,0\n", detect, "[[1 2 3] [4 5 0]] [[] [L M R]] []"},
		{"B1,B2,B3,B4\n1,0,2,5\n2,7,0,1\n3,1,1,0\n", detect, "[[1 0 2 5]"},
		{"0,1,2\n1,0,1\n2,1,0\n", detect, "[[0 1 2] [1 0 1] [2 1 0]] [[] []] []"},
		{"bid,low,mid,high\n10,3,5,4\n20,6,2,5\n30,4,4,7\n", detect, `[[3 5 4] [6 2 5] [4 4 7]] [[10 20 30] [low mid high]] [taken as the rows' labels`},
		{"p;low;mid;high;Sum\n0,3;3;5;4;12\n0,2;6;2;5;13\n0,1;4;4;7;15\n", detect, `[[3 5 4] [6 2 5] [4 4 7]] [[0,3 0,2 0,1] [low mid high]]`},
		{"bid,low,high\n10,3,-1\n25,-2,1\nTotal,1,0\n", detect, game + "[[10 25] [low high]] [left out"},
		{"bid,low,high\n10,3,-1\n25,-2,1\n", PayoffOptions{RowLabels: "yes"}, game + "[[10 25] [low high]] []"},
		{"bid,low,high\n10,3,-1\n25,-2,1\n", PayoffOptions{RowLabels: "no"}, "[[10 3 -1] [25 -2 1]]"},
	})
	checkRefusals(t, ErrRowLabels, []payoffCase{
		{"bid,low,high\n10,3,-1\n25,-2,1\n", detect, `"bid", may be labels or payoffs`},
		{"bid,low,high\n10,3,-1\n20,-2,1\n30,0,0\n", detect, "may be labels"},
		{"stock,s1,s2\n5,3,-1\n10,-2,1\n25,0,0\n50,1,1\n", detect, "may be labels"},
		{"bid,low,high\n9,30%,10%\n4,20%,40%\n", detect, "may be labels"},
		{"1,3,5,4\n2,6,2,5\n3,4,4,7\n", detect, "counts the rows"},
		{"cars,low,high\n1,3,-1\n2,-2,1\n3+,0,0\n", detect, `line 4, column "cars"`},
	})
	checkRefusals(t, ErrHeader, []payoffCase{
		{"0,1\n5,2\n3,4\n", detect, "column numbers"},
		{",-1,2\n-2,4,0\n1,1,-7\n", detect, "column numbers"},
		{"NaN,7,2\n2,4,0\n1,1,7\n", detect, "column numbers"},
		{"about 3,7,2\n2,4,0\n1,1,7\n", detect, "column numbers"},
		{"bid,10,20,30\nlow,3,5,4\nhigh,6,2,5\n", detect, "column numbers"},
	})
}

func TestPayoffMargins(t *testing.T) {
	const game = "[[3 -1] [-2 5]] [[A B] [L R]] [left out, as margins: "
	checkPayoffs(t, []payoffCase{
		{",L,R\nA,3,-1\nB,-2,5\nTotal,1,4\n", detect, game + `the row "Total"]`},
		{",L,R\nTOTAL:,1,4\nA,3,-1\nB,-2,5\n", detect, game},
		{",L,R,Row min\nA,3,-1,-1\nB,-2,5,-2\n", detect, game + `the column "Row min"]`},
		{",L,R,Row minimum\nA,3,-1,-1\nB,-2,5,-2\nColumn maximum,3,5\n", detect, game},
		{",L,R,row_min,maximin\nA,3,-1,-1,-1\nB,-2,5,-2,\nCol. max,3,5,,\nMinimax,3,,,\n", detect, game},
		{",L,R,RowMin,\nA,3,-1,-1,<- best\nB,-2,5,-2,\n", detect, game},
		{",L,R,All\nA,3,-1,2\nB,-2,5,3\nAll,1,4,5\n", detect, game},
		{",L,R,\nA,3,-1,2\nB,-2,5,3\n,1,4,5\n", detect, game + "row 3, column 3]"},
		{",L,R\nA,3,-1\nB,-2,5\nTotal,9,9\n", PayoffOptions{Margins: "yes"}, game},
		{",L,R\nA,3,-1\nB,-2,5\nTotal,1,4\n", PayoffOptions{Margins: "no"}, "[[3 -1] [-2 5] [1 4]] [[A B Total] [L R]] []"},
		{",L,R\nA,3,-1\nB,-2,5\nTotal,1,4\n", PayoffOptions{Verbatim: true}, "[[3 -1] [-2 5] [1 4]]"},
		{",L,M,R,Mean\nA,1,0,0,0.33\nB,0,1,1,0.67\n", detect, "[[1 0 0] [0 1 1]]"},
		{";L;R;Row min\nA;(3, 7);(1, 9);1\nB;(2, 8);(5, 5);2\n", detect, "[[3 1] [2 5]] [[A B] [L R]] wins [left out"},
		{",Low,Average,High\nA,1,2,3\nB,0,5,1\n", detect, "[[1 2 3] [0 5 1]] [[A B] [Low Average High]] []"},
		{",min,mean,max\nFold,1,2,3\nAll in,0,5,1\n", detect, "[[1 2 3] [0 5 1]] [[Fold All in] [min mean max]] []"},
		{"3,-1,2\n-2,5,0\n1,4,2\n", detect, "[[3 -1 2] [-2 5 0] [1 4 2]] [[] []] [row 3 is played as a move, though it holds the sums"},
	})
	checkRefusals(t, ErrMargins, []payoffCase{
		{",L,R\nA,3,-1\nB,-2,5\nTotal,1,5\n", detect, `the row "Total" does not hold`},
		{",Low,Mid,Max\nA,3,-1,0\nB,-2,5,1\n", detect, `the column "Max" does not hold`},
		{",L,R\nA,3,-1\nB,-2,5\nProbability,0.3,0.7\n", detect, "Probability"},
	})
	checkRefusals(t, ErrIncomplete, []payoffCase{
		{",Low,Average,High\nA,1,,3\nB,0,5,1\n", detect, `row "A", column "Average"`},
		{",L,R\nA,3\nB,-2,5\nC,1,1\n", detect, "line 2"},
		{",L,R\nA,3,1\nB,-2,5,1\nC,1,1\n", detect, "line 3"},
		{",L,R\nA,3,NA\nB,-2,5\n", detect, `line 2, column "R"`},
	})
}

func TestPayoffCells(t *testing.T) {
	const wins = "[[3 -1] [-2 4]] [[T B] [L R]] wins []"
	checkPayoffs(t, []payoffCase{
		{",L,R\nT,1/2,-1/4\nB,0.1,2\n", detect, "[[0.5 -0.25] [0.1 2]] [[T B] [L R]] []"},
		{"1/2,1\n1/4,2\n", detect, "[[0.5 1] [0.25 2]] [[] []] []"},
		{"1/2 1/4\n3/4 1/8\n", detect, "[[0.5 0.25] [0.75 0.125]] [[] []] []"},
		{"1 1/2,-2 1/4\n−1/2,3 3/4\n", detect, "[[1.5 -2.25] [-0.5 3.75]] [[] []] []"},
		{"½;-1¼\n0,5;1 / 8\n", detect, "[[0.5 -1.25] [0.5 0.125]] [[] []] []"},
		{"1/1,1/2\n1/2,1/4\n", detect, "[[1 0.5] [0.5 0.25]] [[] []] [cells such as"},
		{",L,R\nT,50%,0\nB,-7.5 %,100%\n", detect, "[[0.5 0] [-0.075 1]] [[T B] [L R]] []"},
		{"50%;12,5%\n7,5%;1%\n", detect, "[[0.5 0.125] [0.075 0.01]] [[] []] []"},
		{",L,R\nT,\"$1,200\",-$1\nB,($2),4\n", detect, "[[1200 -1] [-2 4]] [[T B] [L R]] []"},
		{",L,R\nT,$1.5M,-$750K\nB,0,$4\n", detect, "[[1.5e+06 -7.5e+05] [0 4]] [[T B] [L R]] []"},
		{"L;R\n1,5;2,5\n0,5;1,0\n", detect, "[[1.5 2.5] [0.5 1]] [[] [L R]] [cells such as"},

		{",L,R\nT,\"3,-3\",\"-1,1\"\nB,\"-2,2\",\"4,-4\"\n", detect, wins},
		{",L,R\nT,(3,-3),(-1,1)\nB,(-2,2),(4,-4)\n", detect, wins},
		{";L;R\nT;3,-3;-1,1\nB;-2,2;4,-4\n", detect, wins},
		{"\tL\tR\nT\t[3, 7]\t[-1, 11]\nB\t[-2, 12]\t[4, 6]\n", detect, wins},
		{"row L R\nT (3, -3) (-1, 1)\nB (-2, 2) (4, -4)\n", detect, wins},
		{"3,-3 -1,1\n-2,2 4,-4\n", detect, "[[3 -1] [-2 4]] [[] []] wins []"},
		{"3,-3;2,-2\n-2,2;-1,1\n", detect, "[[3 2] [-2 -1]] [[] []] wins []"},
		{"(1/3, 2/3);(0.1, 0.9)\n(0.7, 0.3);(1, 0)\n", detect, "[[0.3333 0.1] [0.7 1]] [[] []] wins"},
		{"(0,5; -0,5)\t(1; -1)\n(2; -2)\t(-1,5; 1,5)\n", detect, "[[0.5 1] [2 -1.5]] [[] []] wins"},
		{"\"58%, 42%\",\"95%, 5%\"\n\"93%, 7%\",\"70%, 30%\"\n", detect, "[[0.58 0.95] [0.93 0.7]] [[] []] wins"},
		{"\"7,3\",\"4,6\"\n\"2,8\",\"5,5\"\n", detect, "[[7 4] [2 5]] [[] []] wins [cells such as"},
		{"7,3;4,6\n2,8;5,5\n", PayoffOptions{Decimal: "point"}, "[[7 4] [2 5]] [[] []] wins []"},
		{"7,3;4,6\n2,8;5,5\n", PayoffOptions{Decimal: "comma"}, "[[7.3 4.6] [2.8 5.5]] [[] []] []"},
		{"\"1,200\",\"2,500\"\n\"3,100\",\"1,000\"\n", PayoffOptions{Decimal: "point"}, "[[1200 2500] [3100 1000]] [[] []] []"},
	})
	checkRefusals(t, ErrDecimal, []payoffCase{
		{"7,3;4,6\n2,8;5,5\n", detect, "is a pair of payoffs if"},
		{",C,D\nC,\"3,3\",\"0,5\"\nD,\"5,0\",\"1,1\"\n", detect, "neither zero-sum nor constant-sum"},
	})
	checkRefusals(t, nil, []payoffCase{
		{";C;D\nC;(3, 3);(0, 5)\nD;(5, 0);(1, 1)\n", detect, `add up to 6 in row "C", column "C", but to 5 in row "C", column "D"`},
		{"(1e20, -1e20);(1, 2)\n(1, 4);(1, 2)\n", detect, "constant-sum"},
		{"(1, -1);(2, -2);(0, 0)\n(3, -3);(1, -1);4\n", detect, `line 2, column "c3": "4" is not a number for each player`},
		{"7/3,4/6\n2/8,5/5\n", detect, "may be a fraction or a pair"},
		{",L,R\nT,3/-3,-1/1\nB,-2/2,4/-4\n", detect, "may be a fraction or a pair"},
		{",L,R\nT,1/2,1/0\nB,1,2\n", detect, `"1/0" is not a number`},
		{",L,R\nT,50%,30\nB,10%,20%\n", detect, "unit"},
		{",L,R\nT,30,50%\nB,10%,20%\n", detect, "unit"},
		{",L,R\nT,$1,€2\nB,$1,$2\n", detect, "unit"},
		{",L,,R,\nT,3,-3,-1,1\nB,-2,2,4,-4\n", detect, "every other column"},
		{",L,L,R,R\nT,3,-3,-1,1\nB,-2,2,4,-4\n", detect, "more than one column"},
	})
}

func TestOtherLayoutsAreNoPayoffTables(t *testing.T) {
	const places = "1,1,3\n1,2,-1\n2,1,0.5\n2,3,4\n3,2,1\n4,4,1\n"
	checkPayoffs(t, []payoffCase{{places, PayoffOptions{Verbatim: true}, "[[1 1 3] [1 2 -1]"}, {"2,2\n3,-1\n-2,5\n", detect, "[[2 2]"}})
	checkRefusals(t, ErrLayout, []payoffCase{
		{places, detect, "list entries"},
		{",a,b,gain\n0,1,1,3\n1,2,1,0\n2,3,1,1\n3,1,2,4\n4,2,2,2\n5,3,2,0\n", detect, "list entries"},
		{"3 2\n3 -1\n-2 5\n0 1\n", detect, "numbers of rows and columns"},
		{"2 2\n\n3 -1\n-2 5\n\n-3 1\n2 -5\n", detect, "numbers of rows and columns"},
		{"row,col,value\n1,1,3\n1,2,-1\n2,2,4\n", detect, "list entries"},
		{"% no banner\n2 3 4\n1 1 3\n1 2 -1\n2 1 5\n2 3 4\n", detect, "list entries"},
	})
}

// The same game must come back from any mix of separator, cell form, labels and margins.
func TestPayoffTablesInAnyForm(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	forms := []func(quarters int) string{
		func(q int) string { return fmt.Sprint(float64(q) / 4) },
		func(q int) string { return fmt.Sprint(q, "/4") },
		func(q int) string { return fmt.Sprint(25*q, "%") },
		func(q int) string { return fmt.Sprintf("(%v, %v)", float64(q)/4, 3-float64(q)/4) },
		func(q int) string { return fmt.Sprintf(`"%d/4,%d/4"`, q, -q) },
	}
	for range 500 {
		rows, columns, spell := 2+rng.IntN(4), 2+rng.IntN(4), forms[rng.IntN(len(forms))]
		separator, labelled, withMargin := string(",;\t|"[rng.IntN(4)]), rng.IntN(3) > 0, rng.IntN(2) == 0
		withMargin = withMargin && labelled
		header, want := []string{[]string{"", "Strategy", "firm"}[rng.IntN(3)]}, make([][]float64, rows)
		for j := range columns {
			header = append(header, fmt.Sprint("B", j+1))
		}
		if withMargin {
			header = append(header, "Row max")
		}
		lines := []string{strings.Join(header, separator)}
		for i := range rows {
			cells := []string{fmt.Sprint("A", i+1)}
			for range columns {
				quarters := rng.IntN(41) - 20
				cells, want[i] = append(cells, spell(quarters)), append(want[i], float64(quarters)/4)
			}
			if withMargin {
				cells = append(cells, spell(int(4*slices.Max(want[i]))))
			}
			if !labelled {
				cells = cells[1:]
			}
			lines = append(lines, strings.Join(cells, separator))
		}
		if !labelled {
			lines = lines[1:]
		}
		content := strings.Join(lines, "\n")
		p, err := readPayoffString(content, detect)
		if errors.Is(err, ErrHeader) && !labelled { // the first row happens to count
			continue
		}
		if err != nil {
			t.Fatalf("%q: %v", content, err)
		}
		if got := entriesOf(p); !slices.EqualFunc(got, want, slices.Equal) || p.RowsMaximize != strings.Contains(spell(1), ",") {
			t.Fatalf("%q: got %s", content, describePayoff(p))
		}
	}
}

func TestPayoffArrays(t *testing.T) {
	npy := func(shape string) string {
		header := "{'descr': '|i1', 'fortran_order': True, 'shape': " + shape + "}"
		return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + "\x01\x02\x03\x04\x05\x06\x07\x08"
	}
	checkPayoffs(t, []payoffCase{{npy("(2, 4)"), detect, "[[1 3 5 7] [2 4 6 8]] [[] []] []"}})
	checkRefusals(t, nil, []payoffCase{{npy("(2, 2, 2)"), detect, "has 3 dimensions"}, {npy("(0, 99999999999)"), detect, "no rows"}, {npy("(99999, 99999)"), detect, "limit"}})
}

var foreignFiles = map[string]string{
	".efg":               "EFG 2 R \"Entry\" { \"1\" \"2\" }\nt \"\" 1 \"\" { 1, -1 }\n",
	"action graph":       "#AGG\n2\n2\n0\n",
	"Harwell-Boeing":     "A title    KEY\n     3     1     1     1     0\nRUA        2     2     2     0\n(3I5)  (2I5)  (2E16.8)\n 1 2 3\n 1 2\n 1.0 2.0\n",
	"Rutherford-Boeing":  "1 2 3\n   2   1   1   0\npsa     2   2   2   0\n(3I5)   (2I5)\n 1 2 3\n 1 2\n",
	"Octave":             "# Created by Octave\n# name: a\n# type: sparse matrix\n# nnz: 2\n1 1 3\n2 2 4\n",
	"MPS":                "* a comment\nNAME          SMALL\nOBJSENSE\n    MAX\nROWS\n N  COST\n L  LIM\nCOLUMNS\n    X  COST  1.0  LIM  1.0\n",
	"LP format":          "\\ a comment\nMaximize\n obj: 3 x + 2 y\nSubject To\n c1: x + y <= 4\nEnd\n",
	"the LP format":      "/* a comment */\nmax: 3x + 2y;\nc1: x + y <= 4;\n",
	"ARFF":               "% a comment\n\n@RELATION rain\n@attribute a numeric\n@data\n1,2\n3,4\n",
	"DIMACS":             "c a graph\np edge 3 2\ne 1 2\ne 2 3\n",
	"Pajek":              "*Vertices 3\n*Arcs\n1 2 1\n2 3 1\n",
	"KONECT":             "% bip posweighted\n1 1 3\n2 2 4\n",
	"XML":                "<?xml version=\"1.0\"?>\n<game>\n1 2\n3 4\n",
	"JSON":               "[[1, 2],\n [3, 4]]\n",
	"is JSON":            "{\"a\": 1, \"b\": 2}\n{\"a\": 3, \"b\": 4}\n",
	"MATLAB":             "MATLAB 5.0 MAT-file, Platform: posix\x00\x01IM",
	"a data file of R's": "RDX3\nX\n\x00\x00\x00\x03",
	"tar":                "a.mtx" + strings.Repeat("\x00", 252) + "ustar\x0000",
}

func TestOtherFormatsAreNoTables(t *testing.T) {
	check := func(name, content string) {
		variants := []string{content, gzipped(content)}
		if !strings.Contains(content, "\x00") {
			variants = append(variants, "\ufeff"+strings.ReplaceAll(content, "\n", "\r\n"))
		}
		for _, variant := range variants {
			for _, opts := range []ReadOptions{{}, {Mixed: true}, {Matrix: true}, {Verbatim: true}} {
				if _, err := readString(variant, opts); !strings.Contains(fmt.Sprint(err), name) {
					t.Errorf("%q: got %v, want the name %s", variant, err, name)
				}
			}
		}
	}
	for name, content := range foreignFiles {
		check(name, content)
		checkRefusals(t, nil, []payoffCase{{content, detect, name}})
	}
	const triplets = "%%MatrixMarket matrix coordinate real general\n%\n2 2 1\n1 1 5\n"
	check("Matrix Market", triplets)
	check(".nfg", "NFG 1 R \"\" { \"A\" \"B\" } { 1 1 }\n1 -1\n")
	if table, err := readString(triplets, ReadOptions{Rules: 1}); err != nil || table.Rows != 2 {
		t.Errorf("under the first rules: got %v, %v", table, err)
	}
}

func TestTablesThatResembleOtherFormatsAreRead(t *testing.T) {
	for _, content := range []string{
		"NAME,ROWS\n1,2\n3,4\n", "NAME ROWS\n1 2\n3 4\n", "NFG,EFG\n1,2\n3,4\n", "min max st\n1 2 3\n3 4 0\n", "max\tstate\n1\tst\n3\tst\n", "#AGG,b\n1,2\n3,4\n",
		"5 12:30\n6 13:45\n7 9:05\n", "c p\n1 2\n3 4\n", "[m],[s]\n1,2\n3,4\n", "# name: a\n# type: matrix\n1 2\n3 4\n",
	} {
		if _, err := readString(content, ReadOptions{Mixed: true, Header: "yes"}); err != nil {
			t.Errorf("%q: %v", content, err)
		}
	}
}

// checkAnyPayoff asserts what holds for every file: a sound payoff or a one-line error.
func checkAnyPayoff(t *testing.T, content string, opts PayoffOptions) {
	p, err := readPayoffString(content, opts)
	if err != nil {
		if strings.ContainsAny(err.Error(), "\r\n") {
			t.Fatalf("error of several lines: %q", err)
		}
		return
	}
	rows, columns := p.Matrix.Dims()
	for side, count := range []int{rows, columns} {
		if count == 0 || p.Labels[side] != nil && len(p.Labels[side]) != count {
			t.Fatalf("a matrix of %d × %d has the labels %q", rows, columns, p.Labels)
		}
	}
}

func FuzzPayoffTable(f *testing.F) {
	for i, content := range []string{
		",L,R,Row min\nA,3,-1,-1\nB,-2,5,-2\nMax,3,5\n", "bid;a;b\n1;(1/2, 1/2);(1,0)\n2;[0;1];3,-2\n", "50% 1½\n$3 0\n", "2 3 4\n1 1 3\n1 2 1\n2 1 5\n2 3 4\n",
	} {
		f.Add(content, uint8(i))
	}
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		wishes := []string{"", "yes", "no"}
		checkAnyPayoff(t, content, PayoffOptions{
			Decimal: []string{"", "point", "comma"}[choice%3], Header: wishes[choice/3%3], RowLabels: wishes[choice/9%3], Margins: wishes[choice/27%3], Verbatim: choice >= 162,
		})
	})
}
