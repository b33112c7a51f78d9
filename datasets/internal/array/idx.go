package array

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"
)

// An IDX file starts with two zero bytes, one of these types, the number of
// dimensions and the length of each. Everything is big-endian.
var idxTypes = map[byte]string{0x08: "u1", 0x09: "i1", 0x0b: "i2", 0x0c: "i4", 0x0d: "f4", 0x0e: "f8"}

func isIDX(r *bufio.Reader) bool {
	start, err := r.Peek(3)
	return err == nil && start[0] == 0 && start[1] == 0 && idxTypes[start[2]] != ""
}

func readIDXHeader(r io.Reader) (arrayHeader, error) {
	start, err := readHeaderBytes(r, 4)
	if err != nil {
		return arrayHeader{}, err
	}
	lengths, err := readHeaderBytes(r, 4*int(start[3]))
	if err != nil {
		return arrayHeader{}, err
	}
	header := arrayHeader{element: elementTypes[idxTypes[start[2]]], order: binary.BigEndian}
	for length := range slices.Chunk(lengths, 4) {
		header.shape = append(header.shape, uint64(binary.BigEndian.Uint32(length)))
	}
	return header, nil
}
