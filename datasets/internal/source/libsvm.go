package source

import (
	"bufio"
	"bytes"

	"github.com/saddle/saddle/datasets/internal/libsvm"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// This file recognises LIBSVM, which has no mark of its own.

var (
	// Comments and rows of zeros, which are a label alone, may come first. A line with no label or several is refused by the reader.
	beginsAsLIBSVM = matches(`^([ \t]*([-+\d.,eE]+[ \t]*)?(#.*)?\n)*[ \t]*([-+\d.,eE]+|\d+:[-+\d.eE]+)[ \t]+(qid:\d+\s|\d+:[-+\d.eE]+([\s#]|$))`)
	// The last line of a head may be cut short.
	hasOnlyLabels = matches(`^([ \t]*([-+\d.eE]+[ \t]*)?(#.*)?(\n|$))*$`)
	// Minutes and seconds have two digits, up to 59, and a number before a time has no plus sign.
	hasNonTime = matches(`(?m)\s\d+:([-+.]|\d([\s.eE#]|$)|[6-9]\d|\d{3})|\sqid:|^\+1\s`)
)

// isLIBSVM tells a label and its index:value pairs from a number and some times.
func isLIBSVM(head []byte) bool {
	if end := bytes.LastIndexAny(head, " \t\n"); end >= 0 && len(head) > shortHead { // its last word may be cut short
		head = head[:end+1]
	}
	return beginsAsLIBSVM(head) && hasNonTime(head)
}

// shortHead is a length below which a head is surely the whole file, in any encoding.
const shortHead = 8 << 10

// isLIBSVMForFit lets a fit's features settle what the file leaves open. If they are those of a LIBSVM
// file, and no header names them, then pairs are no times, and a lone number is the label of a row of zeros.
func isLIBSVMForFit(r *bufio.Reader, opts tabular.Options) bool {
	if opts.Expected == nil || !libsvm.AreFeatures(opts.Columns) {
		return false
	}
	head := decodedHead(r, opts.Encoding)
	hasHeader := bytes.Contains(bytes.ToLower(head), []byte(opts.Columns[0])) // which NumPy writes as a comment
	return beginsAsLIBSVM(head) || hasOnlyLabels(head) && !hasHeader
}
