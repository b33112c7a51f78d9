# A GAN on a table, with its categories, gaps and ranks. It is the default for one.
model: gan
calls: 16000
steps: 1000
hidden: [128, 128]
latent: 32
loss: non-saturating
r1: 1
eta: 1e-3
scale: rms
restart: 20
decay: 0.5
average: 0.999
