// Package source opens a file, and hands it to the reader of its format.
package source

import (
	"bufio"
	"fmt"
	"io"

	"github.com/saddle/saddle/datasets/internal/array"
	"github.com/saddle/saddle/datasets/internal/delimited"
	"github.com/saddle/saddle/datasets/internal/libsvm"
	"github.com/saddle/saddle/datasets/internal/payoff"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

const maxFileBytes = 4 << 30 // after expansion

// Content is what a file is read as.
type Content interface{ tabular.Table | payoff.Payoff }

// A Reader reads an unpacked file. fileBytes is its size as stored, or 0 if that is not known.
type Reader[T Content] func(r *bufio.Reader, fileBytes int64) (*T, error)

// Open reads the file at path, and names it in any error.
func (read Reader[T]) Open(path string) (*T, error) {
	file, err := text.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer func() { _ = file.Close() }()
	content, err := read.From(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text.Name(path), err)
	}
	return content, nil
}

// From reads a file, which may be compressed.
func (read Reader[T]) From(file io.Reader) (*T, error) {
	r, err := text.Unpack(file, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return read(r, text.Size(file))
}

// Tables returns the reader of tables, which tells the format by the content.
func Tables(opts tabular.Options) Reader[tabular.Table] {
	return func(r *bufio.Reader, fileBytes int64) (*tabular.Table, error) {
		switch format := recognise(r, opts.Encoding); {
		case format == numberArray:
			return array.Read(r, fileBytes, opts)
		case opts.FirstRules():
			return delimited.ReadFile(r, fileBytes, opts)
		case format == svmLight && !opts.Matrix, format == nil && isLIBSVMForFit(r, opts):
			return libsvm.Read(r, opts)
		case format == nil:
			return delimited.ReadFile(r, fileBytes, opts)
		default:
			return nil, format.refusal()
		}
	}
}

// Payoffs returns the reader of payoffs, which tells the format by the content.
func Payoffs(opts payoff.Options) Reader[payoff.Payoff] {
	return func(r *bufio.Reader, fileBytes int64) (*payoff.Payoff, error) {
		switch format := recognise(r, opts.Encoding); format {
		case nil:
			return delimited.ReadPayoff(r, opts, 0)
		case numberArray:
			return payoff.Unlabelled(array.ReadMatrix(r, fileBytes))
		case matrixMarket:
			return payoff.ReadMatrixMarket(r, fileBytes, opts.Encoding)
		case strategicForm:
			return payoff.ReadNFG(r, fileBytes, opts.Encoding)
		default:
			return nil, format.refusal()
		}
	}
}
