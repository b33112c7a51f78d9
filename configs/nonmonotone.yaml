# For train compare: where methods part on a non-monotone problem. Try -model polar too.
model: global-forsaken
plain: true
opts: [arg, og, rg, eg, feg, gda, ceg+]
seeds: 1
grid: 1
calls: 3000
steps: 2
tol: 1e-6
