select latitude, longitude, magnitude as mag, place
from '../earthquakes/data/earthquakes.csv'
where magnitude >= 4.5
