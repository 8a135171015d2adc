name: eurachem
title: Fitness for purpose, with the limits that the spec sets
source: Eurachem Guide, The Fitness for Purpose of Analytical Methods
edition: 2nd edition, 2014
checked: The preset holds no numbers. The guide has a third edition, which was not read.
