package random

// DrawRows fills batch with numbers below rows, drawn with replacement from the start of a stream.
func (s *Streams) DrawRows(batch []int, rows int, purpose Purpose, index int) {
	rng := s.At(purpose, index)
	for i := range batch {
		batch[i] = rng.IntN(rows)
	}
}
