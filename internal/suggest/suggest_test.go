package suggest

import (
	"strings"
	"testing"
)

func TestUnknown(t *testing.T) {
	known := []string{"arg", "eg", "extraadam", "log-format"}
	for _, test := range []struct {
		name  string
		known []string
		want  string
	}{
		{"arf", known, `; did you mean "arg"?`},
		{"agr", known, `; did you mean "arg"?`},
		{"EG", known, `; did you mean "eg"?`},
		{"extra", known, `; did you mean "extraadam"?`},
		{"log_format", known, `; did you mean "log-format"?`},
		{"newton", known, `; choose from arg, eg, extraadam, log-format`},
		{"", known, `; choose from arg, eg, extraadam, log-format`},
		{"z", []string{"a\nb", "c, d"}, `; choose from "a\nb", "c, d"`},
		{"z", strings.Split("abcdefghijklmnopqrstuv", ""), `; choose from a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t and 2 more`},
		{"z", nil, ``},
	} {
		want := `unknown method "` + test.name + `"` + test.want
		if got := Unknown("method", test.name, test.known).Error(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
