"""Routes for values, samples, frames and onboard errors."""
