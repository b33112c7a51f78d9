# A GAN on small images in a CSV file, such as the 8×8 digits. Give -data.
model: gan
image: 8x8
calls: 20000
steps: 1000
hidden: [128, 128]
latent: 16
eta: 1e-3
