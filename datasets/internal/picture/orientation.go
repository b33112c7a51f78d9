package picture

import (
	"bytes"
	"encoding/binary"
	"image"
	"io"
)

// An orientation is EXIF's: 1 is upright, 2 to 4 are mirrored or upside down, and 5 to 8 also swap the axes.
type orientation int

func (o orientation) turn(size image.Point) image.Point {
	if o >= 5 {
		return image.Pt(size.Y, size.X)
	}
	return size
}

// source returns where a pixel that is shown lies in a stored picture of some size.
func (o orientation) source(x, y int, stored image.Point) (int, int) {
	if o >= 5 {
		x, y = y, x
	}
	if o == 2 || o == 3 || o == 7 || o == 8 {
		x = stored.X - 1 - x
	}
	if o == 3 || o == 4 || o == 6 || o == 7 {
		y = stored.Y - 1 - y
	}
	return x, y
}

// orientationOf takes a picture to be upright unless sound EXIF data says otherwise.
func orientationOf(file io.ReaderAt, format string) orientation {
	const orientationTag, entryBytes = 0x112, 12
	tiff := bytes.TrimPrefix(exifOf(file, format), exifPrefix)
	if len(tiff) < 8 {
		return 1
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	directory := tiff[min(order.Uint32(tiff[4:]), uint32(len(tiff))):]
	for i := 0; 2+(i+1)*entryBytes <= len(directory) && i < int(order.Uint16(directory)); i++ {
		if entry := directory[2+i*entryBytes:]; order.Uint16(entry) == orientationTag && order.Uint16(entry[8:]) <= 8 {
			return orientation(order.Uint16(entry[8:]))
		}
	}
	return 1
}

var exifPrefix = []byte("Exif\x00\x00")

// exifOf walks a file's segments or chunks, and returns the start of the one that holds EXIF data.
func exifOf(file io.ReaderAt, format string) []byte {
	read := func(at, size int64) []byte {
		data := make([]byte, min(size, 1<<16))
		n, _ := file.ReadAt(data, at) // what is missing is not there to be read
		return data[:n]
	}
	for at := map[string]int64{"jpeg": 2, "png": 8, "webp": 12}[format]; at > 0; {
		head := read(at, 10)
		if len(head) < 10 {
			return nil
		}
		switch format {
		case "png":
			size := int64(binary.BigEndian.Uint32(head))
			if string(head[4:8]) == "eXIf" {
				return read(at+8, size)
			}
			at += 12 + size
		case "webp":
			size := int64(binary.LittleEndian.Uint32(head[4:]))
			if string(head[:4]) == "EXIF" {
				return read(at+8, size)
			}
			at += 8 + size + size%2
		default:
			const application1, startOfScan, fill = 0xe1, 0xda, 0xff
			size := int64(binary.BigEndian.Uint16(head[2:]))
			if head[0] != fill || head[1] == startOfScan {
				return nil
			} else if head[1] == application1 && bytes.Equal(head[4:], exifPrefix) {
				return read(at+4, size)
			} else if head[1] == fill {
				size = -1
			}
			at += 2 + size
		}
	}
	return nil
}
