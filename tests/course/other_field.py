from qteach import Exercise, Mistake, grid

exercise = Exercise("gas-flask", "Gas in a flask", story="A rigid flask of ideal gas is heated.")
exercise.given("n", 0.25, "the amount of gas", unit="mol", draw=grid(0.1, 0.5, 0.01))
exercise.given("volume", 2.0, "the flask's volume", unit="L", draw=grid(1.5, 4, 0.1))
exercise.given("celsius", 80, "the final temperature", unit="°C", draw=grid(40, 150, 5))
exercise.given("rating", 400, "the most pressure it can bear", unit="kPa", draw=grid(200, 500, 25))
exercise.number(
    "pressure",
    "What is the final pressure? Take R = 8.314 J/(mol·K).",
    unit="kPa",
    working="n * 8.314 * (celsius + 273.15) / volume",
    reference="n * 0.0820523 * (celsius + 273.15) / volume * 101.32562",
    hints=["The gas law needs an absolute temperature.", "P = nRT/V, and a J/L is a kPa."],
    mistakes=[Mistake("Celsius for kelvin", "n * 8.314 * celsius / volume", "Convert to kelvin.")],
)
exercise.choice(
    "verdict",
    "Does the flask hold or burst?",
    choices=["holds", "bursts"],
    working="'holds' if pressure < rating else 'bursts'",
    reference="'bursts' if celsius + 273.15 >= rating * volume / (n * 8.314) else 'holds'",
    hints=["Compare your pressure with the rating."],
)
