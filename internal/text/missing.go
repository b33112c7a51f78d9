package text

import "slices"

var missingWords = []string{"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>", "#N/A", `\N`, "NaT"}

// LooksMissing reports whether a cell in a column of text is a missing value, unless it is in quotes.
func LooksMissing(cell string) bool { return slices.Contains(missingWords, cell) }
