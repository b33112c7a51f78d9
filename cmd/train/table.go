package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/sheets"
)

var (
	featuresFlag       = define("features", "A,B", listOf(anyText, 0), "the columns to use").otherwise("all but row numbers and identifiers").only("regression, auc or a GAN on a file", nil)
	excludeFlag        = define("exclude", "A,B", listOf(anyText, 0), "columns to leave out").only(featuresFlag.purpose, nil)
	categoricalFlag    = define("categorical", "A,B", listOf(anyText, 0), "columns whose numbers are codes of categories").only(featuresFlag.purpose, nil)
	dropIncompleteFlag = define("drop-incomplete", "", boolean, "leave out rows with missing values, and say how many").or(false).only(featuresFlag.purpose, nil)
	missingFlag        = define("missing", "A,B", listOf(anyText, 0), "further cells that are missing values, such as -999 or unknown").
				only("regression, auc or a GAN on a table", func(v values) bool { return onTable(v) && dropIncompleteFlag.applies(v) })
	notMissingFlag = define("not-missing", "A,B", listOf(anyText, 0), "words such as NA that are levels of a category, and no missing values").
			only(missingFlag.purpose, func(v values) bool { return onTable(v) && categoricalFlag.applies(v) })
	headerFlag     = define("header", "yes|no", choice("header", "yes", "no"), "whether the first row names the columns").otherwise("detected").only("a table given to -data", onTable)
	decimalFlag    = define("decimal", "MARK", choice("decimal mark", "point", "comma"), "the decimal mark: point or comma").otherwise("detected").only(headerFlag.purpose, onTable)
	datesFlag      = define("dates", "ORDER", choice("order of dates", "dmy", "mdy"), "the order of day and month, dmy or mdy, where a column's values do not settle it").only(headerFlag.purpose, onTable)
	encodingFlag   = define("encoding", "NAME", anyText, "the text encoding, such as windows-1251").otherwise("detected").only(headerFlag.purpose, onTable)
	sheetFlag      = define("sheet", "NAME", anyText, "the sheet of an .xlsx workbook").otherwise("the first").only(headerFlag.purpose, onTable)
	verbatimFlag   = define("verbatim", "", boolean, "leave out no row or column, and read every column as continuous numbers").or(false).only(headerFlag.purpose, onTable)
	tableRulesFlag = define("table-rules", "N", whole(1, datasets.LatestRules), "the edition of the rules for reading tables; a stored run keeps its own").or(datasets.LatestRules).only(headerFlag.purpose, onTable)

	choosingColumns = listed(featuresFlag, excludeFlag, categoricalFlag)
	reading         = listed(dropIncompleteFlag, missingFlag, notMissingFlag, headerFlag, decimalFlag, datesFlag, encodingFlag, sheetFlag)
	// tableLists are those that a user may repeat, in the hope of adding an item.
	tableLists = slices.Concat(choosingColumns, listed(missingFlag, notMissingFlag))
)

// onTable reports whether -data is a file, and no problem file.
func onTable(v values) bool {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(dataFlag.of(v)), ".gz"))
	return onOneFile(v) && !slices.Contains([]string{".yaml", ".yml", ".json"}, extension)
}

// readSamples reads the file of a model that takes only tables.
func readSamples(v values, opts datasets.ReadOptions) (*datasets.Table, error) {
	if onFolder(v) {
		return nil, fmt.Errorf("%s is a folder, and -model %s takes a table", dataFlag.of(v), modelFlag.of(v))
	} else if !onTable(v) {
		return nil, fmt.Errorf("-model %s takes a table, not the problem file %s", modelFlag.of(v), dataFlag.of(v))
	}
	opts.Exclude, opts.Categorical = excludeFlag.of(v), categoricalFlag.of(v)
	if verbatimFlag.of(v) {
		opts.Mixed, opts.KeepGaps = false, false
	}
	if opts.Categorical != nil && !opts.Mixed {
		return nil, errors.New("-categorical does not apply under -verbatim or -image")
	}
	return readTable(v, opts)
}

// readTable adds to the options what the flags say of the file, and to an error the flag that deals with it.
func readTable(v values, opts datasets.ReadOptions) (*datasets.Table, error) {
	opts.Encoding, opts.Decimal, opts.Header, opts.Dates = encodingFlag.of(v), decimalFlag.of(v), headerFlag.of(v), datesFlag.of(v)
	opts.DropIncomplete = dropIncompleteFlag.of(v)
	// The options of a fit come with these, as they were in its training.
	opts.Verbatim = opts.Verbatim || verbatimFlag.of(v)
	opts.Rules = cmp.Or(opts.Rules, tableRulesFlag.of(v))
	opts.Missing = overruled(opts.Missing, missingFlag.of(v), notMissingFlag.of(v))
	opts.NotMissing = overruled(opts.NotMissing, notMissingFlag.of(v), missingFlag.of(v))
	table, err := sheets.ReadTable(dataFlag.of(v), sheetFlag.of(v), opts)
	return table, withReadingAdvice(v, err)
}

// overruled returns the list that a fit remembers, with some items added and others taken away.
func overruled(remembered, added, removed []string) []string {
	kept := slices.DeleteFunc(slices.Clone(remembered), func(item string) bool { return slices.Contains(removed, item) })
	return append(kept, added...)
}

// kindsOf lists a table's columns by their type, in a line.
func kindsOf(table *datasets.Table) string {
	const mostNames = 8
	var parts []string
	for _, typ := range []column.Type{column.Number, column.Whole, column.Flag, column.Category, column.Date} {
		var names []string
		for j, kind := range table.Kinds {
			if detail := kind.Prefix + kind.Suffix; kind.Type == typ {
				if typ == column.Category {
					detail = fmt.Sprint(len(kind.Levels), " levels")
				}
				names = append(names, strings.TrimSuffix(table.Columns[j]+" ("+detail+")", " ()"))
			}
		}
		if len(names) > mostNames {
			names = append(names[:mostNames-1], fmt.Sprint("and ", len(names)-mostNames+1, " more"))
		}
		if names != nil {
			parts = append(parts, string(typ)+": "+strings.Join(names, ", "))
		}
	}
	return strings.Join(parts, "; ")
}
