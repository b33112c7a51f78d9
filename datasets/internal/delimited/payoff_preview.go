package delimited

import "slices"

// This file splits the head of a payoff table into cells, and tells which of them are payoffs.

// previewPayoff splits the head, and counts payoffs of every form as numbers.
func previewPayoff(head []byte, decimal string, separator byte) (preview, error) {
	if separator != 0 {
		return withPayoffKinds(newPreview(head, separator)), nil
	}
	best, err := splitHead(head, decimal)
	if err != nil {
		return best, err
	}
	// The separator was chosen by the plain numbers that it gives, so other forms call for a second look.
	unsure := separatorLine.Find(head) == nil && slices.ContainsFunc(best.inner(), func(row previewRow) bool { return row.has(textCell) })
	best = withPayoffKinds(best)
	if !unsure || stackedLayout(best) != nil {
		return best, nil
	}
	for _, other := range []byte(usualSeparators) {
		p := withPayoffKinds(newPreview(head, other))
		if p.err == nil && usualLength(p.body()) > 1 && p.innerShare() > best.innerShare() {
			best = p
		}
	}
	return best, nil
}

// inner returns the cells that are no labels, whatever the layout: it leaves out the first full row and the first column.
func (p preview) inner() (rows []previewRow) {
	length := usualLength(p.rows)
	first := slices.IndexFunc(p.rows, func(row previewRow) bool { return len(row.cells) >= length })
	for _, row := range p.rows[max(0, min(first+1, len(p.rows)-1)):] {
		skip := min(1, len(row.cells)-1)
		rows = append(rows, previewRow{cells: row.cells[skip:], kinds: row.kinds[skip:]})
	}
	return rows
}

// innerShare returns the share of the inner cells that are payoffs, among those that are filled.
func (p preview) innerShare() float64 {
	var count [textCell + 1]float64
	for _, row := range p.inner() {
		for _, kind := range row.kinds {
			count[kind]++
		}
	}
	return count[numberCell] / max(1, count[numberCell]+count[textCell])
}

// withPayoffKinds counts fractions as numbers. Pairs and amounts count only if the inner cells have such, since labels may look like them.
func withPayoffKinds(p preview) preview {
	for i, row := range p.rows {
		if cells := joinPairs(row.text, row.cells, p.separator); len(cells) < len(row.cells) {
			p.rows[i].cells, p.rows[i].kinds = cells, kindsOf(cells)
		}
	}
	inner := p.inner()
	forms := []func([]byte) bool{isFraction}
	if slices.ContainsFunc(inner, func(row previewRow) bool { return row.hasText(hasUnit) }) {
		forms = append(forms, hasUnit)
	}
	if slices.ContainsFunc(inner, func(row previewRow) bool { return row.hasText(isPair) || isPair(row.cells[0]) }) {
		forms = append(forms, isPair)
	}
	for _, row := range p.rows {
		for i, cell := range row.cells {
			if row.kinds[i] == textCell && slices.ContainsFunc(forms, func(fits func([]byte) bool) bool { return fits(cell) }) {
				row.kinds[i] = numberCell
			}
		}
	}
	return p
}

// hasText reports whether a row has text of some form.
func (r previewRow) hasText(fits func([]byte) bool) bool {
	for i, cell := range r.cells {
		if r.kinds[i] == textCell && fits(cell) {
			return true
		}
	}
	return false
}
