"""The models: their arrays, gradients and files. Each kind's module or folder has its MODELS."""
