package array

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

const (
	npyMagic          = "\x93NUMPY"
	maxNPYHeaderBytes = 64 << 10
)

// The header is a Python dict, such as {'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }.
var (
	npyType  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([^'"]*)['"]|\[)`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func readNPYHeader(r io.Reader) (arrayHeader, error) {
	dict, err := readNPYDict(r)
	if err != nil {
		return arrayHeader{}, err
	}
	dtype, order, shape := npyType.FindStringSubmatch(dict), npyOrder.FindStringSubmatch(dict), npyShape.FindStringSubmatch(dict)
	if dtype == nil || order == nil || shape == nil {
		return arrayHeader{}, errors.New("the .npy header lacks descr, fortran_order or shape")
	}
	element, ok := elementTypes[dtype[2]]
	if dtype[2] == "" {
		return arrayHeader{}, errors.New("holds records; save a plain array of numbers")
	} else if !ok {
		return arrayHeader{}, fmt.Errorf("has dtype %.20q; save floats of up to 64 bits, integers or booleans", dtype[2])
	}
	header := arrayHeader{element: element, order: binary.LittleEndian, columnMajor: order[1] == "True"}
	if dtype[1] == ">" {
		header.order = binary.BigEndian
	}
	for field := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		length, err := strconv.ParseUint(strings.TrimSuffix(field, "L"), 10, 64) // Python 2 wrote 3L
		if err != nil {
			return arrayHeader{}, fmt.Errorf("the .npy header has the impossible shape %.60q", shape[1])
		}
		header.shape = append(header.shape, length)
	}
	return header, nil
}

func readNPYDict(r io.Reader) (string, error) {
	start, err := readHeaderBytes(r, len(npyMagic)+2)
	if err != nil {
		return "", err
	}
	version := start[len(npyMagic)]
	lengthBytes, ok := map[byte]int{1: 2, 2: 4, 3: 4}[version]
	if !ok {
		return "", fmt.Errorf("has .npy format version %d; want 1, 2 or 3", version)
	}
	field, err := readHeaderBytes(r, lengthBytes)
	if err != nil {
		return "", err
	}
	length := binary.LittleEndian.Uint32(append(field, 0, 0))
	if length > maxNPYHeaderBytes {
		return "", fmt.Errorf("the .npy header claims %d bytes, more than the limit of %d", length, maxNPYHeaderBytes)
	}
	dict, err := readHeaderBytes(r, int(length))
	return string(dict), err
}
