// Package source opens a file, and hands it to the reader of its format.
package source

import (
	"bufio"
	"fmt"
	"io"

	"github.com/saddle/saddle/datasets/internal/array"
	"github.com/saddle/saddle/datasets/internal/delimited"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

const maxFileBytes = 4 << 30 // after gzip

// Formats holds further readers, by the first bytes of their files.
type Formats map[string]func(*bufio.Reader) (*tabular.Table, error)

// Open reads the table at path, and names the file in any error.
func Open(path string, opts tabular.Options, more Formats) (*tabular.Table, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	file, err := text.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer func() { _ = file.Close() }()
	table, err := Read(file, opts, more)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text.Name(path), err)
	}
	return table, nil
}

// Read tells the format by the content.
func Read(file io.Reader, opts tabular.Options, more Formats) (*tabular.Table, error) {
	r, err := text.Unpack(file, maxFileBytes)
	if err != nil {
		return nil, err
	}
	for magic, read := range more {
		if text.HasPrefix(r, magic) {
			return read(r)
		}
	}
	if array.Is(r) {
		return array.Read(r, text.Size(file), opts)
	}
	return delimited.Read(r, opts, 0)
}
