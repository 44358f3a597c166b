"""The result columns and what each means, for tables, help texts and exports."""

STANDARD = {
    "id": "The series' name, as in your file.",
    "group": "The condition that this row describes.",
    "method": "The method that made this row.",
    "p": "The chance that noise alone looks this rhythmic, allowing for every phase, shape and "
    "period tried. Empty for period estimators, which are not tests.",
    "q": "The false discovery rate if you accept this series and all better ones of its group "
    "and method (Benjamini-Hochberg).",
    "period": "The length of one cycle, in hours.",
    "period_low": "The lower end of the period's 95% interval, in hours.",
    "period_high": "The upper end of the period's 95% interval, in hours.",
    "phase": "When the method's own curve peaks: hours after time 0, modulo the period.",
    "acrophase": "When a least-squares cosine peaks, on the same axis. Use it to compare methods.",
    "asymmetry": "Hours from the peak to the next trough. Half the period is symmetric.",
    "amplitude": "Half the distance from peak to trough, in the units analysed.",
    "baseline": "The level that the rhythm swings around, in the units analysed.",
    "statistic": "The method's own measure of rhythmicity.",
    "p_classic": "The p-value that the original program reports (R's rain, MetaCycle's ADJ.P). "
    "For comparison only: it is not calibrated.",
    "n": "How many values were used.",
    "status": "'ok', or why the series was skipped or needs care.",
}

# Only tables of the methods that estimate them have these.
EXTRA = {
    "series_group": "The series' own group, when the samples are grouped too.",
    "relative_error": "Half the period's interval, divided by the period.",
    "rae": "Relative amplitude error: 0 is a perfect cosine, 1 is no rhythm.",
    "components": "How many cosines the fitted model has.",
    "down_weighted": "The times of the points that the robust fit gave less than half weight.",
    "amplitude_low": "The lower 95% limit of the first harmonic's amplitude.",
    "amplitude_high": "The upper 95% limit of the first harmonic's amplitude.",
    "acrophase_low": "The earlier 95% limit of the acrophase; it may be below 0.",
    "acrophase_high": "The later 95% limit of the acrophase; it may be past the period.",
    "autocorrelation": "How much the noise resembles that of the reading before, from 0 to 1.",
}

MEANINGS = STANDARD | EXTRA
