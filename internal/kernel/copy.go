package kernel

// copyBytes is the least that copyRows and transpose write to a row.
const copyBytes = 32

// Copy copies a matrix, fastest if dst.Col is 1 and so is one of src's strides. The two must not overlap.
func Copy[T Float](dst, src Matrix[T], rows, columns int) {
	_, _ = &dst.from(rows-1, columns-1)[0], src.at(rows-1, columns-1)
	set, size := setFor[T](), sizeOf[T]()
	lanes := copyBytes / size
	vectorised := set != portable && dst.Col == 1 && columns >= lanes
	switch height := lanes / 2; {
	case vectorised && src.Col == 1:
		set.copyRows(address(dst.Data), dst.Row*size, address(src.Data), src.Row*size, rows, columns*size)
	case vectorised && src.Row == 1 && rows >= height:
		for j := 0; j < columns; j += lanes { // the last blocks overlap those before them
			j := min(j, columns-lanes)
			set.transpose(address(dst.from(0, j)), dst.Row*size, address(src.from(0, j)), src.Col*size, rows/height)
			if i := rows - height; rows%height != 0 {
				set.transpose(address(dst.from(i, j)), dst.Row*size, address(src.from(i, j)), src.Col*size, 1)
			}
		}
	default:
		for i := range rows {
			to, from := dst.from(i, 0), src.from(i, 0)
			for j := range columns {
				to[j*dst.Col] = from[j*src.Col]
			}
		}
	}
}
