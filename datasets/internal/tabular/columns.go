package tabular

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/internal/suggest"
)

// FindColumn returns the place of a name, in any letter case. An exact match comes first.
func FindColumn(columns []string, name string) (int, error) {
	exact := func(own string) bool { return own == name }
	loose := func(own string) bool {
		return strings.EqualFold(norm.NFC.String(files.Unescaped(own)), norm.NFC.String(files.Unescaped(strings.TrimSpace(name))))
	}
	for _, matches := range []func(string) bool{exact, loose} {
		i := slices.IndexFunc(columns, matches)
		if i < 0 {
			continue
		}
		if slices.ContainsFunc(columns[i+1:], matches) {
			return -1, sharedName(name)
		}
		return i, nil
	}
	return -1, suggest.Unknown("column", name, columns)
}

// finder returns FindColumn for many names. An exact one then takes no search.
func finder(columns []string) func(name string) (int, error) {
	const shared = -1
	places := make(map[string]int, len(columns))
	for place, name := range columns {
		if _, seen := places[name]; seen {
			place = shared
		}
		places[name] = place
	}
	return func(name string) (int, error) {
		if place, found := places[name]; found && place != shared {
			return place, nil
		}
		return FindColumn(columns, name)
	}
}

// FindColumns returns the set of the named columns' places.
func FindColumns(columns, names []string) (map[int]bool, error) {
	places := map[int]bool{}
	for _, name := range names {
		place, err := FindColumn(columns, name)
		if err != nil {
			return nil, err
		}
		places[place] = true
	}
	return places, nil
}

func sharedName(name string) error {
	return fmt.Errorf("more than one column is called %.60q", name)
}

func DefaultName(place int) string { return "c" + strconv.Itoa(place+1) }

// ChooseColumns returns the places and names of the columns that opts asks for.
func ChooseColumns(columns []string, opts Options) (places []int, names []string, err error) {
	find, chosen := finder(columns), make([]bool, len(columns))
	for _, name := range opts.Columns {
		place, err := find(name)
		if err != nil {
			return nil, nil, err
		}
		if chosen[place] {
			return nil, nil, fmt.Errorf("column %.60q is chosen twice", name)
		}
		places = append(places, place)
		chosen[place] = true
	}
	if last := len(columns) - 1; len(opts.Columns) == 0 {
		for place := range columns {
			places = append(places, place)
		}
	} else if opts.WithLast && !chosen[last] {
		places = append(places, last)
	}
	excluded, err := FindColumns(columns, opts.Exclude)
	if err != nil {
		return nil, nil, err
	}
	places = slices.DeleteFunc(places, func(place int) bool { return excluded[place] })
	if len(places) == 0 {
		return nil, nil, errors.New("every column is excluded")
	}
	taken := make(map[string]bool, len(places))
	for _, place := range places {
		name := columns[place]
		if taken[name] {
			return nil, nil, sharedName(name)
		}
		taken[name] = true
		names = append(names, name)
	}
	return places, names, nil
}
