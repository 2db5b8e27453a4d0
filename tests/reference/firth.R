# Writes firth.json: brglm2's mean bias-reduced fits, which under the logit link are Firth's.
# Run it from the project's root. examples/data/trial.csv is simulated, and is separated.
suppressMessages(library(brglm2))
trial <- read.csv("examples/data/trial.csv")
trial$trials <- 1 + seq_len(nrow(trial)) %% 3
trial$shift <- (seq_len(nrow(trial)) %% 5) / 4
control <- brglmControl(type = "AS_mean", epsilon = 1e-12, maxit = 1000)
fits <- list(
  plain = glm(cured ~ site + treated + age + dose, binomial, trial, method = "brglmFit",
    control = control),
  weighted = glm(cured ~ site + treated + age + dose, binomial, trial, weights = trials,
    offset = shift, method = "brglmFit", control = control)
)
numbers <- function(values) paste0("[", paste(sprintf("%.12g", values), collapse = ", "), "]")
lines <- sapply(names(fits), function(name) {
  fit <- fits[[name]]
  stopifnot(fit$converged)
  sprintf('  "%s": {"params": %s, "bse": %s, "deviance": %.12g}', name, numbers(coef(fit)),
    numbers(sqrt(diag(vcov(fit)))), deviance(fit))
})
version <- sprintf('  "brglm2": "%s"', packageVersion("brglm2"))
writeLines(c("{", paste(c(version, lines), collapse = ",\n"), "}"), "tests/reference/firth.json")
