// Package suggest words the error for a name that is not among the known ones.
package suggest

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	maxListed  = 20 // names that one message lists
	maxNameLen = 60 // characters of a name that are shown and compared
)

// Unknown returns a one-line error saying that name is no known kind of thing.
// It suggests the nearest of the known names, or lists them if none is near.
func Unknown(kind, name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("unknown %s %q", kind, clip(name))
	}
	if near, ok := nearest(name, known); ok {
		return fmt.Errorf("unknown %s %q; did you mean %q?", kind, clip(name), clip(near))
	}
	return fmt.Errorf("unknown %s %q; choose from %s", kind, clip(name), list(known))
}

// nearest returns the known name with the fewest edits from name, the first of
// equals, among those that look like a slip of it.
func nearest(name string, known []string) (best string, ok bool) {
	typed, fewest := fold(name), 0
	for _, candidate := range known {
		meant := fold(candidate)
		edits := levenshtein.ComputeDistance(typed, meant)
		if swapped(typed, meant) {
			edits = 1
		}
		length := max(utf8.RuneCountInString(typed), utf8.RuneCountInString(meant))
		abbreviated := len(typed) >= 3 && strings.HasPrefix(meant, typed)
		if (3*edits <= length || abbreviated) && (!ok || edits < fewest) {
			best, fewest, ok = candidate, edits, true
		}
	}
	return best, ok
}

// swapped reports whether a is b with two neighbouring letters exchanged.
func swapped(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) - 1 {
		if a[i] != b[i] {
			return a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:]
		}
	}
	return false
}

// fold drops what people misremember most: letter case and word separators.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("-_. ", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, clip(name))
}

func clip(name string) string {
	if utf8.RuneCountInString(name) <= maxNameLen {
		return name
	}
	return fmt.Sprintf("%.*s...", maxNameLen, name)
}

func list(names []string) string {
	shown := make([]string, min(len(names), maxListed))
	for i := range shown {
		shown[i] = clip(names[i])
		if strings.ContainsFunc(shown[i], func(r rune) bool { return r == ',' || !unicode.IsPrint(r) }) {
			shown[i] = fmt.Sprintf("%q", shown[i])
		}
	}
	joined := strings.Join(shown, ", ")
	if rest := len(names) - len(shown); rest > 0 {
		return fmt.Sprintf("%s and %d more", joined, rest)
	}
	return joined
}
