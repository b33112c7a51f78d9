package datasets

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestHeadersOfSeveralRows(t *testing.T) {
	const game, numbered = "[[30 15] [25 40]] ", "10,30,15\n20,25,40\n"
	for _, separator := range []string{",", ";", "\t"} {
		for _, opts := range []PayoffOptions{detect, {Header: "yes"}, {Verbatim: true}} {
			for content, labels := range map[string]string{
				",p,p\nyou,10,20\nme,,\n" + numbered:         "[[10 20] [10 20]]",
				",p,\nyou,10,20\nme,,\n" + numbered:          "[[10 20] [10 20]]",
				"Bids\n,p,p\n,q,q\nyou,7,2\nme\n" + numbered: "[[10 20] [7 2]]",
				"you,10,20\nme,,\n" + numbered:               "[[10 20] [10 20]]",
				",p,p\nyou,L,R\nme,,\n" + numbered:           "[[10 20] [L R]]",
				"kind,p,p\nyou,10,20\n\n" + numbered:         "[[10 20] [10 20]]",
				",Player 2,\n,10,20\n" + numbered:            "[[10 20] [10 20]]",
				",p,p\nyou,1,2\nme,,\nT,30,15\nB,25,40\n":    "[[T B] [1 2]]",
				",p,p\nyou,L,R\nme,,\nT,30,15\nB,25,40\n":    "[[T B] [L R]]",
			} {
				checkPayoffs(t, []payoffCase{{strings.ReplaceAll(content, ",", separator), opts, game + labels}})
			}
		}
	}
	checkPayoffs(t, []payoffCase{
		{"     p\nyou 10 20\nme\n10 30 15\n20 25 40\n", detect, game},
		{",p,p,p\nyou,10,20,All\nme,,,\n10,30,15,22.5\n20,25,40,32.5\nAll,27.5,27.5,27.5\n", detect, game},
		{"Bids\n\n30,15\n25,40\n", detect, game},
		{"# a game\n30 15\n25 40\n", detect, game},
		{"Bids,,\n,L,R\n" + numbered, detect, game},
	})
	for _, content := range []string{
		"you,L,R\nme,,\n" + numbered, "L,R\n\n" + numbered, "# L,R\n" + numbered, "L R\n\n10 30 15\n20 25 40\n",
		",p,q\nyou,10,20\nme,,\n" + numbered, ",p,p\nyou,L,R\nme,,\nnote,,\n" + numbered,
	} {
		checkRefusals(t, ErrRowLabels, []payoffCase{{content, detect, "may be part of the header"}})
		checkPayoffs(t, []payoffCase{{content, PayoffOptions{RowLabels: "yes"}, game}, {content, PayoffOptions{RowLabels: "no"}, "[[10 30 15]"}})
	}
	checkRefusals(t, ErrLayout, []payoffCase{
		{",p,q\nyou,10,20\n" + numbered, detect, "second row of the header"},
		{",L,R\n,0.5,0.5\nT,30,15\nB,25,40\n", detect, "second row of the header"},
		{",,p,\n,you,L,R\nside,me,,\n1,10,30,15\n1,20,25,40\n", detect, "more than one column of labels"},
		{",,p,p\n,you,L,R\nx,10,30,15\nx,20,25,40\n", detect, "more than one column of labels"},
		{",,L,R\nPlayer 1,10,30,15\n,20,25,40\n", detect, "more than one column of labels"},
		{",,p,p\n,you,10,20\nside,me,,\nx,10,30,15\nx,20,25,40\n", detect, "more than one column of labels"},
	})
	checkRefusals(t, nil, []payoffCase{{"you,L,R\nme,,\n" + numbered, PayoffOptions{Header: "yes"}, "either line 1 or line 3"}})
	checkRefusals(t, ErrIncomplete, []payoffCase{{"move,L,R\nA,,\nT,30,15\nB,25,40\n", detect, "line 2"}})
}

func TestASecondColumnOfLabels(t *testing.T) {
	const played = "[the column \"bid\" is played as a move"
	for _, separator := range []string{",", ";", "\t"} {
		for _, content := range []string{
			"side,bid,left,right\nx,10,30,15\nx,20,25,40\n",
			"side,bid,L,R\nx,1,3,5\ny,1,2,0\nx,2,-1,4\ny,2,7,1\nTotal,,11,10\n",
			"side,bid,L,R\nx,1,3,5\n,2,2,0\ny,1,-1,4\n,2,7,1\n",
			"x,10,30,15\nx,20,25,40\n",
		} {
			content = strings.ReplaceAll(content, ",", separator)
			checkRefusals(t, ErrLayout, []payoffCase{{content, detect, "tells those rows apart"}})
		}
		for content, want := range map[string]string{
			"name,bid,L,R\nlow,10,30,15\nhigh,25,25,40\n":                        played,
			"name,bid,10,20\nhigh,20,30,15\nlow,10,25,40\n":                      played,
			",bid,left,right\n0,10,3,1\n1,20,2,4\n2,30,5,0\n":                    played,
			",bid,left,right\na,40,3,1\nb,30,2,4\nc,20,5,0\nd,10,1,1\n":          played,
			"side,bid,left,right\nx,2,3,5\nx,1,2,0\ny,2,-1,4\ny,1,7,1\n":         played,
			"name,id,left,right\nT,7,30,15\nB,2,25,40\n":                         `[the column "id" is played`,
			"price,bid,left,right\n1,10,3,5\n1,20,2,0\n2,10,-1,4\n2,20,7,1\n":    `[the columns "price" and "bid" are played`,
			",left,right\nT,1,5\nB,2,0\n":                                        "] []",
			",L,M,R\nT,1,5,0\nM,2,0,4\nB,3,1,1\n":                                "] []",
			",low,mid,high\nT,10,5,0\nM,20,15,10\nB,30,25,20\n":                  "] []",
			",rock,paper,scissors\nrock,0,-1,1\npaper,1,0,-1\nscissors,-1,1,0\n": "] []",
			",Move left,Move right\nT,3,-1\nB,-2,1\n":                            "] []",
		} {
			p, err := readPayoffString(strings.ReplaceAll(content, ",", separator), detect)
			if err != nil || !strings.Contains(fmt.Sprint(p.Labels, p.Notes), want) {
				t.Errorf("%q: got %v, %v", content, p, err)
			}
		}
	}
	checkPayoffs(t, []payoffCase{{"side,bid,L\nx,10,30\nx,20,25\n", PayoffOptions{Verbatim: true}, "[[10 30] [20 25]] [[x x] [bid L]] []"}})
}

func TestAMoveThatIsNamedLikeLabelsIsNotLost(t *testing.T) {
	for _, header := range []string{"Move left,Move right", "Strategy hawk,Strategy dove", "Action up,Action down"} {
		content := header + "\n3,-1\n-2,1\n"
		checkRefusals(t, ErrRowLabels, []payoffCase{{content, detect, "or a move"}})
		checkPayoffs(t, []payoffCase{{content, PayoffOptions{RowLabels: "no"}, "[[3 -1] [-2 1]]"}})
	}
}

// A mean that is rounded is a margin, and one that is off in its last digit is not, in any offset and unit.
func TestMarginsHoldToTheirLastDigit(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range trials(300) {
		offset, places := []int{0, 100, -1e4, 1e9}[rng.IntN(4)], rng.IntN(4)
		form := []string{"%.*f", "%.*f%%", "$%.*f", "%.*fe-7", "$%.*fM"}[rng.IntN(5)]
		scale := []float64{1, 10, 100, 1000}[places]
		spell := func(units int) string { return fmt.Sprintf(form, places, float64(offset)+float64(units)/scale) }
		table := func(mistake int) string {
			content := ",L,M,R,Mean\n"
			for _, row := range []string{"T", "B"} {
				a, b, c := rng.IntN(9), rng.IntN(9), rng.IntN(9)
				content += strings.Join([]string{row, spell(a), spell(b), spell(c), spell((a+b+c+1)/3 + mistake)}, ",") + "\n"
			}
			return content
		}
		content := table(0)
		if p, err := readPayoffString(content, detect); err != nil || len(p.Labels[1]) != 3 {
			t.Fatalf("%q: got %v, %v", content, p, err)
		}
		checkRefusals(t, ErrMargins, []payoffCase{{table(1), detect, "does not hold the means"}})
	}
	checkRefusals(t, ErrMargins, []payoffCase{
		{",Low,Mid,Max\nLow,100,101,101\nMid,102,100,101.5\nHigh,101,102,101\n", detect, "does not hold the maxima"},
		{",Low,Mid,Max\nT,1,2,3\nB,4,1,5\n", detect, "does not hold the maxima"},
		{",L,R\nT,1,2\nB,2,3\nMean,1.50,2.00\n", detect, "does not hold the means"},
		{",L,R\nT,0,1/2\nB,1/2,1\nMean,1/3,3/4\n", detect, "does not hold the means"},
	})
}

func TestCellsThatMayBePairs(t *testing.T) {
	const dilemma = "\ta\tb\nu\t3,3\t0,5\nv\t5,0\t1,1\n"
	for _, separator := range []string{"\t", ";", "|", " "} {
		content := strings.ReplaceAll("move"+dilemma, "\t", separator)
		checkRefusals(t, ErrDecimal, []payoffCase{{content, detect, "neither zero-sum nor constant-sum"}})
		checkPayoffs(t, []payoffCase{
			{content, PayoffOptions{Decimal: "comma"}, "[[3.3 0.5] [5 1.1]] [[u v] [a b]] []"},
			{strings.ReplaceAll("2,1\t0,0\n0,0\t1,2\n", "\t", separator), detect, "[[2.1 0] [0 1.2]] [[] []] [cells such as"},
		})
	}
	checkPayoffs(t, []payoffCase{
		{"2,10;0,05\n0,50;1,25\n", detect, "[[2.1 0.05] [0.5 1.25]] [[] []] []"},
		{"3, -3   -1, 1\n-2, 2   1, -1\n", detect, "[[3 -1] [-2 1]] [[] []] wins []"},
		{"3, 7 1, 9\n2, 8 5, 5\n", detect, "[[3 1] [2 5]] [[] []] wins []"},
		{"   L  R\nT  0.5, -0.5  -1, 1\nB  -2, 2  1, -1\n", detect, "[[0.5 -1] [-2 1]] [[T B] [L R]] wins []"},
		{"3, -1, 2\n-2, 1, 0\n", detect, "[[3 -1 2] [-2 1 0]] [[] []] []"},
		{"3, -1\n-2, 1\n", detect, "[[3 -1] [-2 1]] [[] []] []"},
		{"3, -3, -1, 1\n-2, 2, 1, -1\n", detect, "[[3 -3 -1 1] [-2 2 1 -1]] [[] []] [every column is played"},
	})
	checkRefusals(t, nil, []payoffCase{{"3, 3   0, 5\n5, 0   1, 1\n", detect, "neither zero-sum nor constant-sum"}})
}

func TestMarkdownPayoffs(t *testing.T) {
	const game = "[[3 -1] [-2 1]] "
	checkPayoffs(t, []payoffCase{
		{"| | a | b |\n|---|---|---|\n| u | 3,-3 | -1,1 |\n| v | -2,2 | 1,-1 |\n", detect, game + "[[u v] [a b]] wins []"},
		{"# Bids\n\n| me | 10 | 20 |\r\n|:-|--:|:-:|\r\n| 10 | 3 | -1 |\r\n| 20 | -2 | 1 |", detect, game + "[[10 20] [10 20]]"},
		{"a | b\n--- | ---\n3 | -1\n-2 | 1\n", detect, game + "[[] [a b]] []"},
		{"| | |\n|--|--|\n| 3 | -1 |\n| -2 | 1 |\n", detect, game + "[[] []] []"},
	})
	checkRefusals(t, nil, []payoffCase{
		{"|a|b|\n|--|--|\n|3|-1|\n|2|x|\n|1|1|\n", detect, `line 4, column "b"`},
		{"a|b\n3|-1\n--|--\n2|1\n", detect, "line 3"},
		{"|a|b|\n|--|--|\n" + strings.Repeat("|3|-1|\n", 300), detect, "Markdown"},
	})
}
