"""One model of the climate's signal and the records' sampling noise, which gives the estimate and its interval."""
