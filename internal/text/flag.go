package text

// FlagWords are the pairs of words for false and true, in lower case.
var FlagWords = [][2]string{{"false", "true"}, {"no", "yes"}, {"f", "t"}, {"n", "y"}}
