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

// A rowSweep emits body for each vector of a row, with its place in each matrix. The last may be a part of one.
type rowSweep func(label string, body func(access isa.Access, at []mem))

// eachRow emits body for the rows of some matrices, which have size bytes each and follow one another.
func (u unit) eachRow(matrices []string, body func(rows []register, sweep rowSweep)) {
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
	u.while("row", u.argument("rows"), 1, func() {
		body(rows, sweep)
		for _, row := range rows {
			u.Advance(u.Slot("size"), row)
		}
	})
}

// softmax emits the softmax of each row of scale·x. A row is at least one vector long.
func (u unit) softmax() string {
	return u.kernel("softmax", "dst, x *byte, rows, size int, scale float64", func() {
		const dst, x = 0, 1
		scale := u.Coefficient(u.Slot("scale"))
		u.eachRow([]string{"dst", "x"}, func(rows []register, sweep rowSweep) {
			scaled := func(access isa.Access, at mem) vector { return u.apply(isa.Mul, scale, access.Load(at)) }

			next, end := u.Clone(rows[x]), u.Clone(rows[x])
			u.Advance(u.Slot("size"), end)
			largest := scaled(u, mem{Base: end, Disp: -u.Bytes}) // which covers what whole vectors leave
			u.while("largest", u.argument("size"), u.Bytes, func() {
				u.Apply(isa.Max, largest, largest, scaled(u, mem{Base: next}))
				u.Advance(number(u.Bytes), next)
			})
			largest = u.acrossLanes(isa.Max, largest)

			total := u.Zero()
			sweep("powers", func(access isa.Access, at []mem) {
				power := u.exp(u.apply(isa.Sub, scaled(access, at[x]), largest))
				access.Store(power, at[dst])
				if _, whole := access.(unit); !whole {
					power = access.Load(at[dst]) // with zeros past the row's end
				}
				u.Apply(isa.Add, total, total, power)
			})
			total = u.acrossLanes(isa.Add, total)

			sweep("shares", func(access isa.Access, at []mem) {
				access.Store(u.apply(isa.Div, access.Load(at[dst]), total), at[dst])
			})
		})
	})
}

// softmaxBack emits scale·y·(g − ⟨y, g⟩) for each row. The assembler keeps the name g for a register.
func (u unit) softmaxBack() string {
	return u.kernel("softmaxBack", "dst, y, adjoint *byte, rows, size int, scale float64", func() {
		const dst, y, g = 0, 1, 2
		scale := u.Coefficient(u.Slot("scale"))
		u.eachRow([]string{"dst", "y", "adjoint"}, func(_ []register, sweep rowSweep) {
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
