package main

import "github.com/saddle/saddle/internal/kernel/gen/isa"

// acrossLanes returns a vector that has, in every lane, op of all the lanes of v.
func (u unit) acrossLanes(op isa.Op, v vector) vector {
	if u.Bytes > 16 {
		kept := u.Local(u.Bytes)
		u.Store(v, kept)
		v = u.apply(op, v, u.Gather(kept.Offset(16), kept))
	}
	if u.Element == 4 {
		v = u.apply(op, u.apply(isa.ZipLow4, v, v), u.apply(isa.ZipHigh4, v, v))
	}
	return u.apply(op, u.apply(isa.ZipLow8, v, v), u.apply(isa.ZipHigh8, v, v))
}

// tailLanes returns a vector with every bit set in the lanes that the last part of a row fills. It overwrites the first note.
func (u unit) tailLanes() vector {
	full := u.argument("notes")
	u.Store(u.apply(isa.Equal, u.Zero(), u.Zero()), mem{Base: full})
	return u.tail(u.Slot("size")).Load(mem{Base: full})
}

// A rowSweep emits body for each vector of a row, with its place in each matrix. The last may be a part of one.
type rowSweep func(label string, body func(access isa.Access, at []mem))

// eachRow emits body for the rows of some matrices, which have size bytes each and follow one another.
func (u unit) eachRow(label string, matrices []string, body func(rows []register, sweep rowSweep)) {
	tail := u.tail(u.Slot("size"))
	var rows []register
	for _, name := range matrices {
		rows = append(rows, u.argument(name))
	}
	sweep := func(label string, body func(isa.Access, []mem)) {
		var at []mem
		for _, row := range rows {
			at = append(at, mem{Base: u.Clone(row)})
		}
		u.sweep(label, u.argument("size"), tail, func(access isa.Access, _ int) {
			body(access, at)
			for _, place := range at {
				u.Advance(number(u.Bytes), place.Base)
			}
		})
	}
	u.while(label, u.argument("rows"), 1, func() {
		body(rows, sweep)
		for _, row := range rows {
			u.Advance(u.Slot("size"), row)
		}
	})
}

// softmax emits the softmax of each row of scale·x. A row is at least one vector long. Each of the three stages
// goes through all the rows, so that none waits for another's total, and leaves a vector for each in notes.
func (u unit) softmax() string {
	return u.kernel("softmax", "dst, x, notes *byte, rows, size int, scale float64", func() {
		scale := u.Coefficient(u.Slot("scale"))
		inRow := u.tailLanes()
		scaled := func(access isa.Access, at mem) vector { return u.apply(isa.Mul, scale, access.Load(at)) }
		stage := func(label string, matrices []string, body func(rows []register, sweep rowSweep, note mem)) {
			note := u.argument("notes")
			u.eachRow(label, matrices, func(rows []register, sweep rowSweep) {
				body(rows, sweep, mem{Base: note})
				u.Advance(number(u.Bytes), note)
			})
		}

		stage("maxima", []string{"x"}, func(rows []register, _ rowSweep, note mem) {
			next, end := u.Clone(rows[0]), u.Clone(rows[0])
			u.Advance(u.Slot("size"), end)
			largest := scaled(u, mem{Base: end, Disp: -u.Bytes}) // which covers what whole vectors leave
			u.while("maximum", u.argument("size"), u.Bytes, func() {
				u.Apply(isa.Max, largest, largest, scaled(u, mem{Base: next}))
				u.Advance(number(u.Bytes), next)
			})
			u.Store(u.acrossLanes(isa.Max, largest), note)
		})
		stage("powers", []string{"x", "dst"}, func(_ []register, sweep rowSweep, note mem) {
			largest, total := u.Load(note), u.Zero()
			sweep("power", func(access isa.Access, at []mem) {
				power := u.expOfNegative(u.apply(isa.Sub, scaled(access, at[0]), largest))
				access.Store(power, at[1])
				if _, whole := access.(unit); !whole {
					u.Apply(isa.And, power, power, inRow)
				}
				u.Apply(isa.Add, total, total, power)
			})
			u.Store(total, note)
		})
		stage("shares", []string{"dst"}, func(_ []register, sweep rowSweep, note mem) {
			total := u.acrossLanes(isa.Add, u.Load(note))
			sweep("share", func(access isa.Access, at []mem) {
				access.Store(u.apply(isa.Div, access.Load(at[0]), total), at[0])
			})
		})
	})
}

// softmaxBack emits scale·y·(g − ⟨y, g⟩) for each row. The assembler keeps the name g for a register.
func (u unit) softmaxBack() string {
	return u.kernel("softmaxBack", "dst, y, adjoint *byte, rows, size int, scale float64", func() {
		const dst, y, g = 0, 1, 2
		scale := u.Coefficient(u.Slot("scale"))
		u.eachRow("row", []string{"dst", "y", "adjoint"}, func(_ []register, sweep rowSweep) {
			mean := u.Zero()
			sweep("mean", func(access isa.Access, at []mem) { u.AddProduct(mean, access.Load(at[y]), access.Load(at[g])) })
			mean = u.acrossLanes(isa.Add, mean)
			sweep("slopes", func(access isa.Access, at []mem) {
				slope := u.apply(isa.Mul, access.Load(at[y]), u.apply(isa.Sub, access.Load(at[g]), mean))
				access.Store(u.apply(isa.Mul, scale, slope), at[dst])
			})
		})
	})
}
