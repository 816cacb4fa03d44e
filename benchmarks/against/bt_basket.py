"""The bt package, rebalancing twelve assets daily. Usage: python bt_basket.py RATES.csv"""

import sys

import bt
import pandas as pd

prices = 1 / pd.read_csv(sys.argv[1], index_col="time", parse_dates=True)
algos = [bt.algos.RunDaily(), bt.algos.SelectAll(), bt.algos.WeighEqually(), bt.algos.Rebalance()]
test = bt.Backtest(bt.Strategy("basket", algos), prices, integer_positions=False)
print(bt.run(test).prices.iloc[-1])
