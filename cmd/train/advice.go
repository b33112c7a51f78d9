package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/saddle/saddle/datasets"
)

// withReadingAdvice adds to an error the flags that deal with it.
func withReadingAdvice(v values, err error) error {
	var cell *datasets.CellError
	switch {
	case errors.As(err, &cell):
		return withRemedies(v, err, cell.Remedies)
	case errors.Is(err, datasets.ErrIncomplete) && strings.HasSuffix(err.Error(), "do not fit either"): // no row would be left
		return fmt.Errorf("%w; the header needs one name for each cell of a row", err)
	case errors.Is(err, datasets.ErrIncomplete) && dropIncompleteFlag.in(v):
		return fmt.Errorf("%w; -drop-incomplete leaves such rows out", err)
	case errors.Is(err, datasets.ErrDecimal):
		return fmt.Errorf("%w; give -decimal point or -decimal comma", err)
	case errors.Is(err, datasets.ErrHeader) && strings.Contains(err.Error(), "below it may be the column names"):
		return fmt.Errorf("%w; delete one, or give -header yes to take the upper and skip the lower", err)
	case errors.Is(err, datasets.ErrHeader) && strings.Contains(err.Error(), "is read as data"):
		return fmt.Errorf("%w; if it holds the names, give -header yes", err)
	case errors.Is(err, datasets.ErrHeader):
		return fmt.Errorf("%w; give -header yes or -header no", err)
	case errors.Is(err, datasets.ErrEncoding):
		return fmt.Errorf("%w; give the file's -encoding", err)
	}
	return err
}

// withPayoffAdvice adds to an error the flag that deals with it.
func withPayoffAdvice(v values, err error) error {
	switch {
	case errors.Is(err, datasets.ErrRowLabels) && errors.Is(err, datasets.ErrNotNumeric):
		return fmt.Errorf("%w; correct the cell, or give -row-labels yes", err)
	case errors.Is(err, datasets.ErrRowLabels):
		return fmt.Errorf("%w; give -row-labels yes or -row-labels no", err)
	case errors.Is(err, datasets.ErrMargins):
		return fmt.Errorf("%w; give -margins yes to leave them out, or -margins no to play them", err)
	case errors.Is(err, datasets.ErrLayout):
		return fmt.Errorf("%w, and otherwise give -verbatim", err)
	}
	return withReadingAdvice(v, err)
}

// withRemedies lists the flags that get past a cell, ready to be added to the command line.
func withRemedies(v values, err error, remedies []datasets.Remedy) error {
	var choices []string
	for _, remedy := range remedies {
		if flags := flagsFor(v, remedy); flags != "" {
			choices = append(choices, flags)
		}
	}
	isAllText := strings.HasSuffix(err.Error(), "any other cell of its column")
	switch {
	case isAllText && choices == nil:
		return err
	case choices == nil:
		return fmt.Errorf("%w; correct the cell", err)
	case isAllText, errors.Is(err, datasets.ErrDateOrder), errors.Is(err, datasets.ErrDecimal) && len(choices) > 1: // the cell is sound
		return fmt.Errorf("%w; give %s", err, strings.Join(choices, " or "))
	}
	return fmt.Errorf("%w; correct the cell, or give %s", err, strings.Join(choices, " or "))
}

// flagsFor spells a remedy, or returns nothing if the model does not take its flags.
// A list repeats the items that were given, since only a flag's last list counts.
func flagsFor(v values, remedy datasets.Remedy) string {
	if !dropIncompleteFlag.in(v) && remedy.Decimal == "" { // the table is not one of samples
		return ""
	}
	var words []string
	addList := func(flag option[[]string], items []string) {
		if items != nil {
			words = append(words, dashed(flag.key), shellQuote(flag.format(slices.Concat(flag.of(v), items))))
		}
	}
	addList(missingFlag, remedy.Missing)
	addList(notMissingFlag, remedy.NotMissing)
	addList(categoricalFlag, remedy.Categorical)
	addList(excludeFlag, remedy.Exclude)
	if remedy.DropIncomplete {
		words = append(words, dashed(dropIncompleteFlag.key))
	}
	if remedy.Decimal != "" {
		words = append(words, dashed(decimalFlag.key), remedy.Decimal)
	}
	if remedy.Dates != "" {
		words = append(words, dashed(datesFlag.key), remedy.Dates)
	}
	return strings.Join(words, " ")
}

// noteAdvice holds what to add to a note of the reader's that has some words.
var noteAdvice = []struct{ words, advice string }{
	{"left out, as row", "-features brings a column back"},
	{"left out, as text", "-features brings a column back"},
	{", which is no missing value since", "-missing makes it one"},
	{", which is taken as a missing value, though", "-not-missing NA makes it a level"},
	{"left out, as margins", "-margins no plays them"},
	{"taken as the rows' labels", "-row-labels no plays it"},
}

func withNoteAdvice(note string) string {
	for _, known := range noteAdvice {
		if strings.Contains(note, known.words) {
			return note + "; " + known.advice
		}
	}
	return note
}

// notesOn says what was decided for the user in reading a table.
func notesOn(table *datasets.Table) []string {
	notes := each(table.Notes, withNoteAdvice)
	if table.Dropped == 0 {
		return notes
	}
	return append(notes, fmt.Sprintf("dropped %d of %d rows as incomplete", table.Dropped, table.Dropped+table.Rows))
}
