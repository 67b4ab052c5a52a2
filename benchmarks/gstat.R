# Seconds that gstat takes for each field's conditional simulation.
# Arguments: a folder with stations.csv, cells.csv and variograms.csv; realisations; neighbours.
suppressMessages({ library(sp); library(gstat) })
arguments <- commandArgs(trailingOnly = TRUE)
input <- function(name) read.csv(file.path(arguments[1], name))
stations <- input("stations.csv")
cells <- input("cells.csv")
variograms <- input("variograms.csv")
coordinates(stations) <- ~ x + y
gridded(cells) <- ~ x + y
for (field in seq_len(nrow(variograms))) {
  row <- variograms[field, ]
  stations$z <- stations[[paste0("field", field)]]
  model <- vgm(row$sill, "Sph", row$range, row$nugget)
  seconds <- system.time(krige(z ~ 1, stations, cells, model, beta = mean(stations$z), debug.level = 0,
                               nsim = as.integer(arguments[2]), nmax = as.integer(arguments[3])))
  cat(seconds[["elapsed"]], "\n")
}
