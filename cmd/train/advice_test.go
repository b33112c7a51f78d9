package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// Each choice that an error offers is added to the command line, which must then succeed.
func TestAdviceWorksAsItIsGiven(t *testing.T) {
	rows := func(format string) string {
		var text string
		for _, digit := range "3141592653589" {
			text += strings.ReplaceAll(format, "#", string(digit)) + "\n"
		}
		return text
	}
	const regression, gan = "-model regression -loss squared", "-calls 2 -hidden 2"
	numbers := "a,b,c,y\n" + rows("#,1#,#7,#")
	for _, c := range []struct {
		flags, content string
		choices        int
	}{
		{regression, numbers + "1,2,3,Indef.\n", 1},
		{regression + " -target a", numbers + "don't know,2,3,4\nn.d.,2,3,5\n", 1},
		{regression, numbers + "oops,2,3,4\n", 3},
		{regression + " -features a,b", numbers + "oops,2,3,4\n", 3},
		{regression + " -exclude b -missing gone -drop-incomplete", numbers + "oops,x,3,4\n1,2,gone,4\n", 3},
		{regression + " -verbatim", numbers + "oops,2,3,4\n", 2},
		{regression, "g,x,y\n" + rows("level#,#,#") + "NA,1,2\n", 3},
		{regression, "p,x,y\n" + rows("$#,#,#") + "€2,1,2\n", 3},
		{regression, "d,x,y\n" + rows("2024-01-0#,#,#") + "soon,1,2\nlater,2,2\n", 3},
		{regression, "d,x,y\n" + rows("01/0#/2024,#,#"), 2},
		{regression, "x;y\n" + rows("#.200;#"), 2},
		{regression + " -decimal point", "x;y\n" + rows("#,5;#"), 1},
		{gan, numbers + "oops,2,3,4\n", 3},
		{"-model gaussian-gan -calls 2", numbers + "oops,2,3,4\n", 2},
		{"-model gaussian-gan -calls 2 -features x,y,g", "x,g,y\n" + rows("#,M,1#") + "1,F,2\n", 1},
		{"-model gaussian-gan -calls 2", "day,x\n" + rows("2024-01-0#,#"), 1},
		{"-model gaussian-gan -calls 2", "x,g\n" + strings.Repeat(rows("#,none yet"), 20) + rows("#,#") + "1,2\n", 2},
		{regression + " -verbatim", "g,x,y\n" + rows("level#,#,#"), 1},
	} {
		args := append(strings.Fields(c.flags), "-data", writeFile(t, "table.csv", []byte(c.content)))
		status, _, stderr := call(t, append(args, "-out", t.TempDir())...)
		_, advice, _ := strings.Cut(strings.TrimSpace(stderr), " give ")
		choices := strings.Split(advice, " or ")
		if status != 2 || len(choices) != c.choices {
			t.Errorf("%s: exit status %d, and not %d choices: %s", c.flags, status, c.choices, stderr)
			continue
		}
		for _, choice := range choices {
			if status, _, stderr := call(t, slices.Concat(args, shellWords(choice), []string{"-out", t.TempDir()})...); status != 0 {
				t.Errorf("%s %s: %s", c.flags, choice, stderr)
			}
		}
	}
}

// shellWords splits a line as a shell does, for the quotes that shellQuote writes.
func shellWords(line string) []string {
	return each(regexp.MustCompile(`(?:'[^']*'|\\'|[^' ])+`).FindAllString(line, -1), strings.NewReplacer(`\'`, "'", "'", "").Replace)
}
