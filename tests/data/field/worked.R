# Works the field examples' statistics out in R, for the tests to compare with.
# From the project's folder: Rscript tests/data/field/worked.R
library(nlme)
example <- function(path) read.csv(file.path("src/piscivore/examples", path), stringsAsFactors = TRUE)
keep <- function(name, rows) write.csv(rows, sprintf("tests/data/field/%s.csv", name), row.names = FALSE)

# The mean of the design rows of a full grid, for each level of one factor.
margins <- function(formula, grid, factor) {
  rows <- model.matrix(delete.response(terms(formula)), grid)
  rowsum(rows, grid[[factor]]) / as.vector(table(grid[[factor]]))
}

fish <- example("huron-energy-density/samples.csv")
fish$kind <- factor(fish$species %in% c("burbot", "lake_trout", "chinook", "walleye"))
fish$level <- factor(ifelse(fish$kind == FALSE, "prey", sub("burbot", "lake_trout", fish$species)))
one <- lm(energy_density_j_per_g ~ water_percent, fish)
two <- lm(energy_density_j_per_g ~ kind * water_percent, fish)
three <- lm(energy_density_j_per_g ~ level + kind:water_percent, fish)
keep("water_models", data.frame(
  r_squared = sapply(list(one, two, three), function(m) summary(m)$r.squared),
  residual_df = sapply(list(one, two, three), df.residual),
  f = c(NA, anova(one, two)$F[2], anova(two, three)$F[2]),
  p = c(NA, anova(one, two)$Pr[2], anova(two, three)$Pr[2])
))

fish$energy <- predict(three, fish)
trout <- droplevels(transform(subset(fish, species == "lake_trout"), month = factor(month)))
full <- lm(energy ~ region + month + weight_g, trout)
tests <- drop1(full, test = "F")[-1, ]
both <- anova(full, update(full, . ~ . + region:month))
keep("trout_effects", data.frame(df = c(tests$Df, both$Df[2]), f = c(tests$F, both$F[2]), p = c(tests$Pr, both$Pr[2])))
grid <- expand.grid(region = levels(trout$region), month = levels(trout$month), weight_g = mean(trout$weight_g))
rows <- margins(formula(full), grid, "month")
spread <- function(rows, model) sqrt(diag(rows %*% vcov(model) %*% t(rows)))
keep("trout_means", data.frame(mean_j_per_g = rows %*% coef(full), se_j_per_g = spread(rows, full)))
pairs <- combn(nrow(rows), 2)
steps <- rows[pairs[1, ], ] - rows[pairs[2, ], ]
difference <- as.vector(steps %*% coef(full))
keep("trout_comparisons", data.frame(
  difference_j_per_g = difference,
  p = ptukey(sqrt(2) * abs(difference) / spread(steps, full), nrow(rows), df.residual(full), lower.tail = FALSE)
))

bent <- function(cutoff) lm(energy ~ weight_g + pmax(weight_g - cutoff, 0), trout)
cutoffs <- seq(500, 4000, by = 0.5)
cutoff <- cutoffs[which.min(sapply(cutoffs, function(each) deviance(bent(each))))]
b <- coef(bent(cutoff))
keep("trout_segments", data.frame(
  intercept_j_per_g = b[1], slope_j_per_g_per_g = b[2], cutoff_g = cutoff, large_slope_j_per_g_per_g = b[2] + b[3]
))

lengths <- example("reservoir-size-at-age/lengths.csv")
each <- lengths[rep(seq_len(nrow(lengths)), lengths$number), ]
gears <- aov(length_mm ~ gear, each)
tukey <- TukeyHSD(gears)$gear
keep("gears", data.frame(pair = rownames(tukey), difference_mm = tukey[, "diff"], p = tukey[, "p adj"], f = anova(gears)$F[1]))

tows <- transform(example("reservoir-abundance/catches.csv"), year = factor(year), depth_m = factor(depth_m))
tows$visit <- interaction(tows$year, tows$location)
form <- log(shad / swept_area_ha) ~ year + location + depth_m
mixed <- lme(form, tows, ~ 1 | visit, control = lmeControl(tolerance = 1e-10, msTol = 1e-12))
rows <- margins(form, expand.grid(lapply(tows[c("year", "location", "depth_m")], levels)), "year")
variances <- as.numeric(VarCorr(mixed)[, 1])
keep("indices", data.frame(
  log_index = rows %*% fixef(mixed), log_index_se = spread(rows, mixed), tow_correlation = variances[1] / sum(variances)
))

feeding <- example("lake-trout-laboratory/feeding.csv")
oxygen <- example("lake-trout-laboratory/respiration.csv")
logs <- rbind(
  coef(summary(lm(log(ration_g_per_g_d) ~ log(weight_g) + temperature_c, feeding))),
  coef(summary(lm(log(oxygen_g_per_d / weight_g) ~ log(weight_g) + temperature_c + speed_cm_per_s, oxygen)))
)
scale <- rownames(logs) == "(Intercept)"
estimate <- ifelse(scale, exp(logs[, 1]), logs[, 1])
b <- coef(lm(log(ration_g_per_g_d) ~ log(weight_g), feeding, temperature_c == 12))[2]
q <- coef(lm(log(ration_g_per_g_d * (50 / weight_g)^b) ~ temperature_c, feeding, temperature_c != 12))
keep("laboratory", data.frame(
  estimate, se = logs[, 2] * ifelse(scale, estimate, 1), in_steps = c(exp(q[1]) / 50^b, b, q[2], estimate[4:7])
))
